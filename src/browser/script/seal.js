// Makes envelopes with WebCrypto, and decides what happens when it cannot.

import { hideNotice, showNotice } from "./notice.js";
import { CHALLENGE_URL } from "./rules.js";
import { attempt } from "./support.js";

export const UNSEALABLE = "this page sends it in a way that cannot be encrypted";

/** The browser's own, from before anything wraps it. */
export const nativeFetch = window.fetch;

/**
 * @param {Secret[]} secrets
 * @param {SealgateChallenge} [challenge]
 * @returns {Promise<string[]>} an envelope each, under one nonce
 */
export async function sealAll(secrets, challenge) {
  const { subtle } = crypto;
  if (!subtle) throw new Error("this page was not loaded over HTTPS");
  const { publicKey, algorithm, nonce } = challenge ?? (await fetchChallenge());
  const rsa = { name: "RSA-OAEP", hash: algorithm.replace("RSAES_OAEP_SHA_", "SHA-") };
  const spki = Uint8Array.from(atob(publicKey), (char) => char.charCodeAt(0));
  const wrapper = await subtle.importKey("spki", spki, rsa, false, ["wrapKey"]);
  return Promise.all(
    secrets.map(async ({ value, charset }) => {
      const text = new TextEncoder().encode(value);
      // Padding hides the length. UTF-8 never has the byte 0xFF.
      const padded = new Uint8Array(Math.ceil(text.length / 64) * 64 || 64).fill(0xff);
      padded.set(text);
      const iv = crypto.getRandomValues(new Uint8Array(12));
      const aes = { name: "AES-GCM", length: 256, iv, additionalData: new TextEncoder().encode(nonce) };
      const key = await subtle.generateKey(aes, true, ["encrypt"]);
      return JSON.stringify({
        password: base64(await subtle.encrypt(aes, key, padded)),
        key: base64(await subtle.wrapKey("raw", key, wrapper, rsa)),
        iv: base64(iv),
        nonce,
        charset,
      });
    }),
  );
}

/**
 * Puts envelopes in the place of a message's passwords. If that fails it throws, unless all of them are optional.
 *
 * @param {Message} message
 * @param {SealgateChallenge} [challenge]
 * @returns {Promise<boolean>} whether it sealed anything
 */
export async function protect({ secrets }, challenge) {
  hideNotice();
  giveUp(
    secrets.filter((secret) => !secret.put),
    UNSEALABLE,
  );
  const sealable = secrets.filter((secret) => secret.put);
  if (!sealable.length) return false;
  try {
    (await sealAll(sealable, challenge)).forEach((envelope, index) => sealable[index].put?.(envelope));
    return true;
  } catch (error) {
    giveUp(sealable, /** @type {Error} */ (error).message);
    return false;
  }
}

/**
 * Tells the user and throws, if one of these passwords must not go in clear.
 *
 * @param {Secret[]} secrets
 * @param {string} reason
 */
export function giveUp(secrets, reason) {
  if (secrets.some((secret) => secret.enforced)) {
    const text = `Your password was not sent: ${reason}.`;
    showNotice(text);
    // What `fetch` rejects with when the network fails, which pages expect.
    throw new TypeError(text);
  }
}

/**
 * @param {any} answer the text of a response with status 400, or what it parsed to
 * @returns {SealgateChallenge | undefined} the challenge of a refusal that sealing again can cure
 */
export const secondChance = (answer) =>
  attempt(() => {
    const { errors, meta } = typeof answer === "string" ? JSON.parse(answer) : answer;
    return /^E2EE_(NONCE_INVALID|DECRYPTION_FAILED)$/.test(errors[0].code) ? meta.e2eEncryptionInformation : undefined;
  });

/** @returns {Promise<SealgateChallenge>} */
async function fetchChallenge() {
  const challenge = await nativeFetch(CHALLENGE_URL, { cache: "no-store", signal: AbortSignal.timeout(10000) })
    .then((response) => response.json())
    .then((answer) => answer.e2eEncryptionInformation)
    .catch(() => null);
  if (!challenge) throw new Error("the server gave no key to encrypt it. Please try again");
  return challenge;
}

/** @param {ArrayBuffer | Uint8Array} bytes */
const base64 = (bytes) => btoa([...new Uint8Array(bytes)].map((byte) => String.fromCharCode(byte)).join(""));
