// A script's request with passwords in it, through all of its attempts. `fetch` and `XMLHttpRequest` share this.
//
// An envelope works once and in one place, so a request is sealed and sent again after two kinds of refusal: when its
// nonce was stale, and when a redirect has carried its envelopes to another address. The proxy forwards nothing that
// it refuses, so the backend never gets a request twice at one address.

import { inHeaders } from "../find/headers.js";
import { protect } from "../protect.js";
import { hasRules } from "../rules.js";
import { Headers, sameName } from "../support.js";

/** The proxy names the code and the request's method in this header, as in `E2EE_NONCE_INVALID POST`. */
export const REFUSAL_HEADER = "sealgate-refusal";

const STALE_CODES = ["E2EE_NONCE_INVALID", "E2EE_DECRYPTION_FAILED"];
const MOVED_CODES = [...STALE_CODES, "E2EE_ENVELOPE_MISPLACED"];
const MOST_REDIRECTS = 5;

export class Outgoing {
  redirects = 0;
  /** A redirect such as 303 has turned the request into a GET. Its headers go on, and its body does not. */
  hasLostBody = false;
  #wasStale = false;
  #headers;
  #secretsInHead;
  #body;

  /**
   * @param {Target} target
   * @param {string} method
   * @param {Headers} headers
   * @param {Message} body
   */
  constructor(target, method, headers, body) {
    this.method = method;
    /** @type {string} */
    this.url = target.url.split("#")[0];
    this.#headers = new Headers(headers);
    this.#secretsInHead = [...target.inQuery, ...inHeaders(target, this.#headers)];
    this.#body = body;
  }

  get secrets() {
    return [...this.#secretsInHead, ...(this.hasLostBody ? [] : this.#body.secrets)];
  }

  /** @returns {Promise<boolean>} as `protect` does */
  seal() {
    return protect(this.secrets, this);
  }

  /** @returns {{ headers: Headers, body?: string | FormData }} what to send. Without `body`, the page's own will do. */
  sealedParts() {
    const headers = new Headers(this.#headers);
    if (!this.hasLostBody && !this.#body.secrets.some((secret) => secret.put)) return { headers };
    // Multipart gets a new boundary, which the browser declares.
    headers.delete("content-type");
    if (this.hasLostBody) return { headers };
    if (this.#body.type) headers.set("content-type", this.#body.type);
    return { headers, body: this.#body.build() };
  }

  /**
   * Decides whether another attempt follows an answer, and if so aims it at where this one ended.
   *
   * @param {string | null} refusal the answer's REFUSAL_HEADER
   * @param {string} url the answer's address, which is empty if a service worker has made the answer
   */
  prepareRetry(refusal, url) {
    const [code, method] = refusal?.split(" ") ?? [];
    const endedAt = url || this.url;
    if (!method || !hasRules(endedAt)) return false;
    const hasKeptMethod = sameName(method, this.method);
    if (endedAt === this.url && hasKeptMethod) {
      const isFirst = !this.#wasStale;
      this.#wasStale = true;
      return isFirst && STALE_CODES.includes(code);
    }
    if (!MOVED_CODES.includes(code) || this.redirects === MOST_REDIRECTS) return false;
    this.redirects += 1;
    this.url = endedAt;
    if (!hasKeptMethod) Object.assign(this, { method: "GET", hasLostBody: true });
    return true;
  }
}
