// The key encapsulations that a one-time key may use, and which of them this WebCrypto has.

import { concat, webCrypto } from "./bytes.js";
import { labeledDerive, twoBytes } from "./kdf.js";

/** @import { Bytes } from "./bytes.js" */

/**
 * @typedef {object} Kem
 * @property {number} id its number in HPKE
 * @property {() => Promise<unknown>} probe rejects if WebCrypto lacks it
 * @property {(publicKey: Bytes) => Promise<{ sharedSecret: ArrayBuffer, enc: ArrayBuffer }>} encapsulate
 */

/**
 * TypeScript does not know WebCrypto's key encapsulation yet.
 *
 * @type {() => any}
 */
const modernWebCrypto = webCrypto;

/** WebKitGTK fails to make about one X25519 key in 256, so a failure counts only if it repeats. */
const KEY_ATTEMPTS = 6;

/**
 * X-Wing, which also resists a quantum computer.
 *
 * @type {Kem}
 */
const X_WING = {
  id: 0x647a,
  probe: () => modernWebCrypto().generateKey("MLKEM768-X25519", false, ["encapsulateBits", "decapsulateBits"]),
  async encapsulate(publicKey) {
    const subtle = modernWebCrypto();
    const recipient = await subtle.importKey("raw-public", publicKey, "MLKEM768-X25519", false, ["encapsulateBits"]);
    const { sharedKey, ciphertext } = await subtle.encapsulateBits("MLKEM768-X25519", recipient);
    return { sharedSecret: sharedKey, enc: ciphertext };
  },
};

/**
 * DHKEM(X25519, HKDF-SHA256), as in RFC 9180, section 4.1.
 *
 * @type {Kem}
 */
const X25519 = {
  id: 0x0020,
  probe: generateX25519,
  async encapsulate(publicKey) {
    const subtle = webCrypto();
    const recipient = await subtle.importKey("raw", publicKey, "X25519", true, []);
    const ephemeral = await generateX25519();
    const agreed = await subtle.deriveBits({ name: "X25519", public: recipient }, ephemeral.privateKey, 256);
    const enc = await subtle.exportKey("raw", ephemeral.publicKey);
    const sharedSecret = await labeledDerive(
      concat("KEM", twoBytes(X25519.id)),
      { label: "eae_prk", input: agreed },
      { label: "shared_secret", info: concat(enc, publicKey), length: 32 },
    );
    return { sharedSecret, enc };
  },
};

/** By their names in a challenge, best first. */
export const KEMS = { "MLKEM768-X25519": X_WING, X25519 };

/** @type {Promise<string[]> | undefined} */
let supported;

/** @returns {Promise<string[]>} the names of those that work here, best first */
export function supportedKems() {
  supported ??= probeKems();
  return supported;
}

async function probeKems() {
  const names = [];
  for (const [name, kem] of Object.entries(KEMS)) {
    try {
      await kem.probe();
      names.push(name);
    } catch {
      // The server is then not asked for this one.
    }
  }
  return names;
}

/** @returns {Promise<CryptoKeyPair>} */
async function generateX25519() {
  for (let attempt = 1; ; attempt++) {
    try {
      return /** @type {CryptoKeyPair} */ (await webCrypto().generateKey("X25519", false, ["deriveBits"]));
    } catch (error) {
      if (attempt === KEY_ATTEMPTS) throw error;
    }
  }
}
