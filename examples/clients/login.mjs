// Logs in through sealgate. `seal` and `login` need only WebCrypto and fetch, so they run in a browser too.
//
//   printf %s "$PASSWORD" | node login.mjs BASE_URL USERNAME [PIN]
import process from "node:process";
import { text } from "node:stream/consumers";

/** @typedef {{ publicKey: string, algorithm: "RSAES_OAEP_SHA_256" | "RSAES_OAEP_SHA_1", nonce: string }} Challenge */

const HASHES = { RSAES_OAEP_SHA_256: "SHA-256", RSAES_OAEP_SHA_1: "SHA-1" };
const SEAL_AGAIN = ["E2EE_NONCE_INVALID", "E2EE_DECRYPTION_FAILED"];

/**
 * @param {Challenge} challenge
 * @param {string} password
 * @param {string} [pin] base64 of the SHA-256 of the only public key to accept
 * @returns {Promise<string>} the envelope
 */
async function seal({ publicKey, algorithm, nonce }, password, pin) {
  const { subtle } = crypto;
  const spki = Uint8Array.from(atob(publicKey), (character) => character.charCodeAt(0));
  if (pin && base64(await subtle.digest("SHA-256", spki)) !== pin) {
    throw new Error("The challenge's key does not match the pin.");
  }
  const oaep = { name: "RSA-OAEP", hash: HASHES[algorithm] };
  const rsaKey = await subtle.importKey("spki", spki, oaep, false, ["wrapKey"]);
  const aesKey = await subtle.generateKey({ name: "AES-GCM", length: 256 }, true, ["encrypt"]);
  const iv = crypto.getRandomValues(new Uint8Array(12));

  const utf8 = new TextEncoder();
  const plaintext = utf8.encode(password);
  const padded = new Uint8Array(Math.ceil(plaintext.length / 64) * 64).fill(0xff);
  padded.set(plaintext);

  return JSON.stringify({
    password: base64(await subtle.encrypt({ name: "AES-GCM", iv, additionalData: utf8.encode(nonce) }, aesKey, padded)),
    key: base64(await subtle.wrapKey("raw", aesKey, rsaKey, "RSA-OAEP")),
    iv: base64(iv.buffer),
    nonce,
  });
}

/**
 * @param {string} baseUrl
 * @param {string} username
 * @param {string} password
 * @param {string} [pin]
 * @returns {Promise<Response>}
 */
async function login(baseUrl, username, password, pin) {
  /** @param {Challenge} challenge */
  const send = async (challenge) =>
    fetch(`${baseUrl}/login`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ username, password: await seal(challenge, password, pin) }),
    });

  const issued = await fetch(`${baseUrl}/_sealgate/challenge`);
  if (!issued.ok) return issued;
  const response = await send((await issued.json()).e2eEncryptionInformation);
  if (response.status !== 400) return response;

  const copy = response.clone();
  const refusal = await copy.json().catch(() => null);
  const fresh = refusal?.meta?.e2eEncryptionInformation;
  return fresh && SEAL_AGAIN.includes(refusal.errors?.[0]?.code) ? send(fresh) : response;
}

/**
 * @param {ArrayBuffer} bytes
 * @returns {string}
 */
function base64(bytes) {
  return btoa(String.fromCharCode(...new Uint8Array(bytes)));
}

const [baseUrl, username, pin] = process.argv.slice(2);
if (!baseUrl || !username) throw new Error("Usage: node login.mjs BASE_URL USERNAME [PIN]");
const response = await login(baseUrl, username, (await text(process.stdin)).replace(/\r?\n$/, ""), pin);
console.log(response.status, await response.text());
process.exitCode = response.ok ? 0 : 1;
