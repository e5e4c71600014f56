// Bytes, text and base64, and the WebCrypto that works on them.

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

/** @returns {SubtleCrypto} It throws outside a secure context, where browsers have none. */
export function webCrypto() {
  if (!globalThis.crypto?.subtle) throw new Error("this page was not loaded over HTTPS");
  return crypto.subtle;
}

/** @param {string | undefined} text */
export const utf8 = (text) => new TextEncoder().encode(text);

/** @param {string} text one character for each byte */
export const fromLatin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));

/** @param {string} text */
export const fromBase64 = (text) => fromLatin1(atob(text));

/**
 * It avoids `Array.from`, which Prototype and MooTools replace with a function of their own.
 *
 * @param {ArrayBuffer | Uint8Array} bytes
 */
export const toBase64 = (bytes) => btoa([...new Uint8Array(bytes)].map((byte) => String.fromCharCode(byte)).join(""));

/**
 * @param {(string | ArrayBuffer | Uint8Array | number[])[]} parts text counts as its UTF-8
 * @returns {Bytes}
 */
export const concat = (...parts) =>
  Uint8Array.from(parts.flatMap((part) => [...(typeof part === "string" ? utf8(part) : new Uint8Array(part))]));
