// Logs in through sealgate. `seal` and `login` need only WebCrypto and fetch, so they run in a browser too.
// This shows each step. The package `sealgate` does them for you, with a post-quantum key where the runtime has one.
//
//   printf %s "$PASSWORD" | node login.mjs BASE_URL USERNAME [PIN]
import process from "node:process";
import { text } from "node:stream/consumers";

/** @typedef {{ publicKey: string, algorithm: "RSAES_OAEP_SHA_256" | "RSAES_OAEP_SHA_1", nonce: string }} Challenge */
/** @typedef {{ e2eEncryptionInformation: Challenge, oneTimeKey?: { kem: "X25519", publicKey: string } }} Answer */
/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

const { subtle } = crypto;
const HASHES = { RSAES_OAEP_SHA_256: "SHA-256", RSAES_OAEP_SHA_1: "SHA-1" };
const SEAL_AGAIN = ["E2EE_NONCE_INVALID", "E2EE_DECRYPTION_FAILED"];

/**
 * @param {Answer} answer what the challenge route answered
 * @param {string} password
 * @param {string} place where the envelope may be opened, as in "POST /login password"
 * @param {string} [pin] base64 of the SHA-256 of the only public key to accept
 * @returns {Promise<string>} the envelope
 */
async function seal({ e2eEncryptionInformation, oneTimeKey }, password, place, pin) {
  const { publicKey, algorithm, nonce } = e2eEncryptionInformation;
  const spki = fromBase64(publicKey);
  if (pin && base64(await subtle.digest("SHA-256", spki)) !== pin) {
    throw new Error("The challenge's key does not match the pin.");
  }
  const oaep = { name: "RSA-OAEP", hash: HASHES[algorithm] };
  const rsaKey = await subtle.importKey("spki", spki, oaep, false, ["wrapKey"]);
  const aesKey = await subtle.generateKey({ name: "AES-GCM", length: 256 }, true, ["encrypt"]);
  const iv = crypto.getRandomValues(new Uint8Array(12));

  const plaintext = join(password);
  const padded = new Uint8Array(Math.ceil(plaintext.length / 64) * 64).fill(0xff);
  padded.set(plaintext);

  const wrappedKey = await subtle.wrapKey("raw", aesKey, rsaKey, "RSA-OAEP");
  const envelope = {
    password: base64(await subtle.encrypt({ name: "AES-GCM", iv, additionalData: join(nonce) }, aesKey, padded)),
    key: base64(wrappedKey),
    iv: base64(iv),
    nonce,
  };
  if (!oneTimeKey) return JSON.stringify(envelope);

  const info = `sealgate one-time key\n${nonce}\n${place}`;
  const sealedKey = await sealWithHpke(fromBase64(oneTimeKey.publicKey), info, wrappedKey);
  return JSON.stringify({ ...envelope, key: base64(sealedKey), kem: oneTimeKey.kem, for: place });
}

/**
 * HPKE (RFC 9180) in single-shot base mode, with X25519, HKDF-SHA256 and AES-256-GCM.
 * @param {Bytes} recipient the raw public key
 * @param {string} info
 * @param {ArrayBuffer} plaintext
 * @returns {Promise<Bytes>} `enc`, followed by the ciphertext
 */
async function sealWithHpke(recipient, info, plaintext) {
  const ours = /** @type {CryptoKeyPair} */ (await subtle.generateKey("X25519", false, ["deriveBits"]));
  const theirs = await subtle.importKey("raw", recipient, "X25519", false, []);
  const agreed = await subtle.deriveBits({ name: "X25519", public: theirs }, ours.privateKey, 256);
  const enc = await subtle.exportKey("raw", ours.publicKey);

  // Each label starts with the version and the ids of the algorithms.
  const kem = join("HPKE-v1KEM", [0, 0x20]);
  const suite = join("HPKE-v1HPKE", [0, 0x20, 0, 1, 0, 2]);
  const noSalt = new Uint8Array(32);
  const extracted = await hmac(noSalt, join(kem, "eae_prk", agreed));
  const shared = await expand(extracted, 32, join(kem, "shared_secret", enc, recipient));

  const pskIdHash = await hmac(noSalt, join(suite, "psk_id_hash"));
  const context = join([0], pskIdHash, await hmac(noSalt, join(suite, "info_hash", info)));
  const secret = await hmac(shared, join(suite, "secret"));
  const rawKey = await expand(secret, 32, join(suite, "key", context));
  const iv = await expand(secret, 12, join(suite, "base_nonce", context));

  const key = await subtle.importKey("raw", rawKey, "AES-GCM", false, ["encrypt"]);
  return join(enc, await subtle.encrypt({ name: "AES-GCM", iv }, key, plaintext));
}

/**
 * HPKE's LabeledExpand, for up to 32 bytes.
 * @param {ArrayBuffer} key
 * @param {number} length
 * @param {Bytes} labeledInfo
 * @returns {Promise<ArrayBuffer>}
 */
async function expand(key, length, labeledInfo) {
  return (await hmac(key, join([0, length], labeledInfo, [1]))).slice(0, length);
}

/**
 * @param {BufferSource} key
 * @param {Bytes} data
 * @returns {Promise<ArrayBuffer>}
 */
async function hmac(key, data) {
  const imported = await subtle.importKey("raw", key, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
  return subtle.sign("HMAC", imported, data);
}

/**
 * @param {string} baseUrl
 * @param {string} username
 * @param {string} password
 * @param {string} [pin]
 * @returns {Promise<Response>}
 */
async function login(baseUrl, username, password, pin) {
  const url = new URL(`${baseUrl}/login`);
  const attempt = async () => {
    const issued = await fetch(`${baseUrl}/_sealgate/challenge?kem=X25519`);
    if (!issued.ok) return issued;
    const envelope = await seal(await issued.json(), password, `POST ${url.pathname} password`, pin);
    const body = JSON.stringify({ username, password: envelope });
    return fetch(url, { method: "POST", headers: { "Content-Type": "application/json" }, body });
  };

  const response = await attempt();
  if (response.status !== 400) return response;
  const copy = response.clone();
  const refusal = await copy.json().catch(() => null);
  // The challenge in a refusal has no one-time key, so the second attempt fetches its own.
  return SEAL_AGAIN.includes(refusal?.errors?.[0]?.code) ? attempt() : response;
}

/**
 * @param {...(string | number[] | ArrayBuffer | Bytes)} parts text counts as its UTF-8
 * @returns {Bytes}
 */
function join(...parts) {
  const bytes = parts.map((part) => (typeof part === "string" ? new TextEncoder().encode(part) : new Uint8Array(part)));
  return Uint8Array.from(bytes.flatMap((part) => [...part]));
}

/**
 * @param {ArrayBuffer | Bytes} bytes
 * @returns {string}
 */
function base64(bytes) {
  return btoa(String.fromCharCode(...new Uint8Array(bytes)));
}

/**
 * @param {string} text
 * @returns {Bytes}
 */
function fromBase64(text) {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

const [baseUrl, username, pin] = process.argv.slice(2);
if (!baseUrl || !username) throw new Error("Usage: node login.mjs BASE_URL USERNAME [PIN]");
const response = await login(baseUrl, username, (await text(process.stdin)).replace(/\r?\n$/, ""), pin);
console.log(response.status, await response.text());
process.exitCode = response.ok ? 0 : 1;
