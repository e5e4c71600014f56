/** The `e2eEncryptionInformation` object of a response or a refusal. */
export interface Challenge {
  type: "KMS";
  /** Base64 of the DER SubjectPublicKeyInfo. */
  publicKey: string;
  algorithm: "RSAES_OAEP_SHA_256" | "RSAES_OAEP_SHA_1";
  nonce: string;
}

/** The public half of a key pair that belongs to one nonce. */
export interface OneTimeKey {
  kem: "MLKEM768-X25519" | "X25519";
  /** Base64 of the raw key. */
  publicKey: string;
}

/** What the challenge route answers. */
export interface ChallengeAnswer {
  e2eEncryptionInformation: Challenge;
  oneTimeKey?: OneTimeKey;
}

export interface SealOptions<Places = string> {
  /**
   * Where the envelope may be opened: the method, the path without its query, and the name of the field or header, as in
   * `POST /login password`. It takes effect if the server offers a one-time key.
   */
  for?: Places;
  /** The default is `/_sealgate/challenge`, which only a browser can resolve. */
  challengeUrl?: string | URL;
  /** A challenge to use in place of a new one. */
  challenge?: Challenge | ChallengeAnswer;
  /** The SHA-256 of each RSA key to seal for, in base64. Any other key is an error. */
  pins?: string[];
  /** Ends the wait for a challenge. The default ends it after 10 seconds. */
  signal?: AbortSignal;
  /** Fetches the challenge, in place of the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

/**
 * Seals a password, and resolves to the envelope: the text to send in its place, in one request.
 * Without a challenge it fetches one, so call it at the moment of sending.
 * It rejects, with a message meant for the user, if there is no challenge or no secure context.
 */
export function seal(password: string, options?: SealOptions | Challenge): Promise<string>;
/** Seals all passwords of one request, which must share a challenge. The envelopes come in the same order. */
export function seal(passwords: string[], options?: SealOptions<string[]> | Challenge): Promise<string[]>;
