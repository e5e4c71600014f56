// Puts envelopes in the place of passwords, and decides what happens when that fails.

import { fetchChallenge } from "../../../npm/challenge.js";
import { sealAll } from "../../../npm/envelope.js";
import { hideNotice, showNotice } from "./notice.js";
import { CHALLENGE_URL } from "./rules.js";
import { nativeFetch, URL } from "./support.js";

export const CHALLENGE_SOURCE = { challengeUrl: CHALLENGE_URL, fetch: nativeFetch };

export const UNSEALABLE = "this page sends it in a way that cannot be encrypted";

/**
 * Seals the passwords of one request, under a new challenge. If that fails it throws, unless all of them are optional.
 *
 * @param {Secret[]} secrets
 * @param {Destination} destination
 * @param {() => void} [retry] what the user may do about a failure that can pass
 * @returns {Promise<boolean>} whether it sealed anything
 */
export async function protect(secrets, { method, url }, retry) {
  hideNotice();
  const unsealable = secrets.filter((secret) => !secret.put);
  giveUp(unsealable, UNSEALABLE);
  const sealable = secrets.filter((secret) => secret.put);
  if (!sealable.length) return false;

  const route = `${method} ${new URL(url).pathname}`;
  const plaintexts = sealable.map(({ value, charset, name }) => ({
    value,
    charset,
    // A value in a JSON array at the top has no name.
    place: name ? `${route} ${name}` : undefined,
  }));
  try {
    const envelopes = await sealAll(plaintexts, await fetchChallenge(CHALLENGE_SOURCE));
    sealable.forEach((secret, index) => secret.put?.(envelopes[index]));
    return true;
  } catch (error) {
    giveUp(sealable, /** @type {Error} */ (error).message, isSecureContext ? retry : undefined);
    return false;
  }
}

/**
 * Tells the user and throws, if one of these passwords must not go in clear.
 *
 * @param {Secret[]} secrets
 * @param {string} reason
 * @param {() => void} [retry]
 */
export function giveUp(secrets, reason, retry) {
  if (secrets.some((secret) => secret.enforced)) {
    const text = `Your password was not sent: ${reason}.`;
    showNotice(text, retry);
    // Pages expect this type, since `fetch` rejects with it when the network fails.
    throw new TypeError(text);
  }
}
