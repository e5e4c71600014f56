// Tests wait for conditions, and never for a fixed time, since the machine may be busy.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

/** The longest wait for one thing, in milliseconds. */
export const PATIENCE = Number(process.env.PATIENCE ?? 90_000);

/** Resolves to the first truthy result of `condition`. `what` may be a function, which is called only on failure. */
export async function eventually(what, condition) {
  const deadline = Date.now() + PATIENCE;
  for (let pause = 10; Date.now() < deadline; pause = Math.min(pause * 1.5, 250)) {
    const result = await condition();
    if (result) return result;
    await sleep(pause);
  }
  assert.fail(`never happened: ${typeof what === "function" ? await what() : what}`);
}

/** Tries to start something three times. Another program may take a port between our finding it free and using it. */
export async function withRestarts(start) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await start();
    } catch (error) {
      if (attempt === 3) throw error;
    }
  }
}
