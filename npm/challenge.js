// Fetches a challenge that nobody has used, with the best one-time key that we can seal for.

import { webCrypto } from "./bytes.js";
import { supportedKems } from "./kems.js";

/** @import { ChallengeAnswer, SealOptions } from "./index.js" */

const TIMEOUT_MILLISECONDS = 10_000;

/**
 * @param {SealOptions<unknown>} options
 * @returns {Promise<ChallengeAnswer>}
 */
export async function fetchChallenge({ challengeUrl = "/_sealgate/challenge", fetch = globalThis.fetch, signal }) {
  webCrypto();
  const route = `${challengeUrl}`;
  if (!globalThis.location && !/^https?:/i.test(route)) {
    throw new TypeError("outside a browser, `challengeUrl` must be a whole address");
  }
  // A service worker may ignore `no-store`, but it has no answer for an address that it has never seen.
  const query = `kem=${(await supportedKems()).join(",")}&unique=${crypto.randomUUID()}`;
  try {
    await forgetCachedChallenges(route);
    const response = await fetch(`${route}${route.includes("?") ? "&" : "?"}${query}`, {
      cache: "no-store",
      signal: signal ?? AbortSignal.timeout(TIMEOUT_MILLISECONDS),
    });
    const answer = response.ok ? await response.json() : undefined;
    if (!answer?.e2eEncryptionInformation) throw new Error(`the answer, with status ${response.status}, has none`);
    return answer;
  } catch (cause) {
    signal?.throwIfAborted();
    throw new Error("the server gave no key to encrypt it. Please try again", { cause });
  }
}

/**
 * Takes spent challenges out of a service worker's caches. They would pile up there, and a worker that ignores the
 * query would hand them out again.
 *
 * @param {string} route
 */
async function forgetCachedChallenges(route) {
  try {
    if (!globalThis.navigator?.serviceWorker?.controller) return;
    for (const name of await caches.keys()) {
      await (await caches.open(name)).delete(route, { ignoreSearch: true, ignoreVary: true });
    }
  } catch {
    // A sandbox or a private window may forbid all of this, and then no worker has cached anything.
  }
}
