// The package's one function. The script that sealgate gives to pages is built from these modules too.

import { fetchChallenge } from "./challenge.js";
import { sealAll } from "./envelope.js";

/** @import { Challenge, SealOptions } from "./index.js" */

/**
 * index.d.ts describes it.
 *
 * @param {string | string[]} passwords
 * @param {SealOptions<string | string[]> | Challenge} [optionsOrChallenge]
 * @returns {Promise<string | string[]>}
 */
export async function seal(passwords, optionsOrChallenge) {
  const given = optionsOrChallenge ?? {};
  const options = "publicKey" in given ? { challenge: given } : given;
  const values = [passwords].flat();
  const places = [options.for ?? []].flat();
  if (places.length && places.length !== values.length)
    throw new TypeError("`for` must name a place for each password");

  const challenge = options.challenge ?? (await fetchChallenge(options));
  const answer = "publicKey" in challenge ? { e2eEncryptionInformation: challenge } : challenge;
  const plaintexts = values.map((value, index) => ({ value, place: places[index] }));
  const envelopes = await sealAll(plaintexts, answer, options.pins);
  return Array.isArray(passwords) ? envelopes : envelopes[0];
}
