/** The `e2eEncryptionInformation` object of a response or a refusal. */
interface SealgateChallenge {
  type: "KMS";
  /** Base64 of the DER SubjectPublicKeyInfo. */
  publicKey: string;
  algorithm: "RSAES_OAEP_SHA_256" | "RSAES_OAEP_SHA_1";
  nonce: string;
}

/** What `/_sealgate/sealgate.js` defines. */
interface Sealgate {
  /**
   * Seals a password, and resolves to the envelope: the text to send in its place, in one request.
   * Without a challenge it fetches one, so call it at the moment of sending.
   * It rejects, with a message meant for the user, if there is no challenge or no secure context.
   */
  seal(password: string, challenge?: SealgateChallenge): Promise<string>;
  /** Seals all passwords of one request, which must share a challenge. The envelopes come in the same order. */
  seal(passwords: string[], challenge?: SealgateChallenge): Promise<string[]>;
}

declare var sealgate: Sealgate;

interface WindowEventMap {
  /** A password was held back, and `detail` says why. Cancel the event to show a message of your own. */
  "sealgate:error": CustomEvent<string>;
}
