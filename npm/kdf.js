// The labelled key derivation of HPKE (RFC 9180, section 4), on WebCrypto's HKDF and HMAC with SHA-256.

import { concat, webCrypto } from "./bytes.js";

/** @import { Bytes } from "./bytes.js" */

/** HKDF takes an absent salt for as many zeros as its hash has bytes. */
const NO_SALT = new Uint8Array(32);

/** @param {number} number below 65536 */
export const twoBytes = (number) => [number >> 8, number & 0xff];

/**
 * `LabeledExtract` without a salt. WebCrypto's HKDF cannot stop after this step, which is one HMAC.
 *
 * @param {Bytes} suite the `suite_id`
 * @param {string} label
 * @param {string} input
 */
export async function labeledExtract(suite, label, input) {
  const salt = await webCrypto().importKey("raw", NO_SALT, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  return webCrypto().sign("HMAC", salt, concat("HPKE-v1", suite, label, input));
}

/**
 * `LabeledExtract`, and then `LabeledExpand` of its result.
 *
 * @param {Bytes} suite the `suite_id`
 * @param {{ salt?: BufferSource, label: string, input: ArrayBuffer | string }} extract
 * @param {{ label: string, info: Bytes, length: number }} expand
 */
export async function labeledDerive(suite, extract, expand) {
  const input = concat("HPKE-v1", suite, extract.label, extract.input);
  const info = concat(twoBytes(expand.length), "HPKE-v1", suite, expand.label, expand.info);
  const key = await webCrypto().importKey("raw", input, "HKDF", false, ["deriveBits"]);
  const hkdf = { name: "HKDF", hash: "SHA-256", salt: extract.salt ?? NO_SALT, info };
  return webCrypto().deriveBits(hkdf, key, expand.length * 8);
}
