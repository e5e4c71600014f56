// The sending side of HPKE (RFC 9180): single-shot base mode, with HKDF-SHA256, AES-256-GCM and no additional data.

import { concat, webCrypto } from "./bytes.js";
import { labeledDerive, labeledExtract, twoBytes } from "./kdf.js";
import { KEMS } from "./kems.js";

/** @import { Bytes } from "./bytes.js" */

const MODE_BASE = 0x00;
const HKDF_SHA256 = 0x0001;
const AES_256_GCM = 0x0002;

/**
 * @param {keyof typeof KEMS} kemName
 * @param {Bytes} publicKey
 * @param {string} info
 * @param {ArrayBuffer} plaintext
 * @returns {Promise<Bytes>} `enc`, followed by the ciphertext
 */
export async function hpkeSeal(kemName, publicKey, info, plaintext) {
  const kem = KEMS[kemName];
  const { sharedSecret, enc } = await kem.encapsulate(publicKey);

  // This is the key schedule of section 5.1, without a pre-shared key.
  const suite = concat("HPKE", twoBytes(kem.id), twoBytes(HKDF_SHA256), twoBytes(AES_256_GCM));
  const pskIdHash = await labeledExtract(suite, "psk_id_hash", "");
  const infoHash = await labeledExtract(suite, "info_hash", info);
  const context = concat([MODE_BASE], pskIdHash, infoHash);
  const secret = { salt: sharedSecret, label: "secret", input: "" };
  const keyBytes = await labeledDerive(suite, secret, { label: "key", info: context, length: 32 });
  const iv = await labeledDerive(suite, secret, { label: "base_nonce", info: context, length: 12 });

  const key = await webCrypto().importKey("raw", keyBytes, "AES-GCM", false, ["encrypt"]);
  return concat(enc, await webCrypto().encrypt({ name: "AES-GCM", iv }, key, plaintext));
}
