// Server actions in a production build of the Next.js application in next/. React renames the fields that it sends.

import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { freePort } from "../browser/support/processes.js";
import { answers } from "../browser/support/servers.js";
import { assertUploaded, submit, tool, UPLOAD } from "./support/steps.js";
import { FOLDER, PASSWORDS, startServer, testApplication } from "./support/suite.js";

// The rule has the names that stand in the application's source.
const RULES = `
decrypt = [{ path = "/", fields = ["password", "current", "next", "confirmation"] }]
page = [{ path = "/**" }]
`;

const SIGNED = path.join(FOLDER, "signed");

function reset() {
  writeFileSync(path.join(FOLDER, "password"), PASSWORDS.right);
  rmSync(SIGNED, { force: true });
}

const port = await freePort();
const args = [tool("apps-node/node_modules/next/dist/bin/next"), "start", "--hostname", "127.0.0.1", "--port", port];
const options = { cwd: tool("apps-node/next"), env: { NEXT_TELEMETRY_DISABLED: "1", DATA_FOLDER: FOLDER } };
await startServer("node", args, options, () => answers(`http://127.0.0.1:${port}/`));

/** The list of errors would be gone, or new, if a form had loaded a page in place of calling its action. */
async function assertSamePageWithoutErrors(browser) {
  assert.deepEqual(await browser.evaluate(() => [window.isFirstPage, ...window.errors]), [true]);
}

const flows = {
  async hydrating(browser, address) {
    await browser.open(address);
    await browser.waitFor(() => window.isHydrated);
    await browser.evaluate(() => (window.isFirstPage = true));
    await assertSamePageWithoutErrors(browser);
  },

  async "a wrong login, then the right one"(browser, address, { wrong, right }) {
    await submit(browser, { password: wrong }, "Wrong password");
    await submit(browser, { password: right }, "Welcome");
  },

  async "changing the password"(browser, address, { right, changed }) {
    await submit(browser, { current: right, next: changed }, "Password changed");
  },

  async "an upload with the new password"(browser, address, { changed }) {
    await browser.upload("[name=document]", UPLOAD);
    await submit(browser, { confirmation: changed }, "Document signed");
    assertUploaded(SIGNED);
    await assertSamePageWithoutErrors(browser);
  },
};

testApplication({ port, flows, reset, rules: RULES, learnsIn: "webkit" });
