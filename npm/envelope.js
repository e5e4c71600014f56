// Makes envelopes: each password under an AES key of its own, that key under RSA, and the result under a one-time key.

import { fromBase64, toBase64, utf8, webCrypto } from "./bytes.js";
import { hpkeSeal } from "./hpke.js";

/** @import { ChallengeAnswer } from "./index.js" */

/**
 * @typedef {object} Plaintext
 * @property {string} [value] the password
 * @property {string} [charset] the encoding that the backend gets it in, unless that is UTF-8
 * @property {string} [place] the envelope's `for`
 */

/** Passwords are padded to a multiple of this many bytes, which hides their length. */
const PADDING_BLOCK = 64;

/**
 * @param {Plaintext[]} plaintexts
 * @param {ChallengeAnswer} answer
 * @param {string[]} [pins]
 * @returns {Promise<string[]>} an envelope each, under one nonce
 */
export async function sealAll(plaintexts, answer, pins) {
  const subtle = webCrypto();
  const { publicKey, algorithm } = answer.e2eEncryptionInformation;
  const der = fromBase64(publicKey);
  if (pins && !pins.includes(toBase64(await subtle.digest("SHA-256", der)))) {
    throw new Error("the server's key is not one of the pinned keys");
  }
  const rsa = { name: "RSA-OAEP", hash: algorithm.replace("RSAES_OAEP_SHA_", "SHA-") };
  const rsaKey = await subtle.importKey("spki", der, rsa, false, ["wrapKey"]);
  return Promise.all(plaintexts.map((plaintext) => sealOne(plaintext, rsaKey, answer)));
}

/**
 * @param {Plaintext} plaintext
 * @param {CryptoKey} rsaKey
 * @param {ChallengeAnswer} answer
 */
async function sealOne({ value, charset, place }, rsaKey, { e2eEncryptionInformation: { nonce }, oneTimeKey }) {
  const subtle = webCrypto();
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const aesKey = await subtle.generateKey({ name: "AES-GCM", length: 256 }, true, ["encrypt"]);
  const ciphertext = await subtle.encrypt({ name: "AES-GCM", iv, additionalData: utf8(nonce) }, aesKey, pad(value));
  const wrappedKey = await subtle.wrapKey("raw", aesKey, rsaKey, { name: "RSA-OAEP" });

  const info = `sealgate one-time key\n${nonce}\n${place ?? ""}`;
  const key = oneTimeKey
    ? await hpkeSeal(oneTimeKey.kem, fromBase64(oneTimeKey.publicKey), info, wrappedKey)
    : wrappedKey;
  return JSON.stringify({
    ...(oneTimeKey && { kem: oneTimeKey.kem, for: place }),
    nonce,
    charset,
    iv: toBase64(iv),
    password: toBase64(ciphertext),
    key: toBase64(key),
  });
}

/** @param {string | undefined} password */
function pad(password) {
  const text = utf8(password);
  const blocks = Math.max(1, Math.ceil(text.length / PADDING_BLOCK));
  // UTF-8 never has the byte 0xFF.
  const padded = new Uint8Array(blocks * PADDING_BLOCK).fill(0xff);
  padded.set(text);
  return padded;
}
