// The types of the script that pages load. This file stands alone, so that a project can copy it.

/** The `e2eEncryptionInformation` object of a response or a refusal. */
interface SealgateChallenge {
  type: "KMS";
  /** Base64 of the DER SubjectPublicKeyInfo. */
  publicKey: string;
  algorithm: "RSAES_OAEP_SHA_256" | "RSAES_OAEP_SHA_1";
  nonce: string;
}

/** What `/_sealgate/sealgate.js` defines. `for` says where an envelope may be opened, as in `POST /login password`. */
interface Sealgate {
  /**
   * Seals a password, and resolves to the envelope: the text to send in its place, in one request.
   * Without a challenge it fetches one, so call it at the moment of sending.
   * It rejects, with a message meant for the user, if there is no challenge or no secure context.
   */
  seal(password: string, options?: { for?: string } | SealgateChallenge): Promise<string>;
  /** Seals all passwords of one request, which must share a challenge. The envelopes come in the same order. */
  seal(passwords: string[], options?: { for?: string[] } | SealgateChallenge): Promise<string[]>;
}

declare var sealgate: Sealgate;

interface WindowEventMap {
  /**
   * A password was held back, and `detail` says why. Cancel the event to show a message of your own.
   * `retry` sends a held form again, and is absent where that cannot help.
   */
  "sealgate:error": CustomEvent<string> & { retry?: () => void };
}
