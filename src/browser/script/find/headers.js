// Finds the passwords in a request's headers.

import { fromLatin1, toBase64, utf8 } from "../../../../npm/bytes.js";
import { attempt, sameName, URL } from "../support.js";
import { secretIn } from "./secret.js";

/**
 * @param {Target} target
 * @param {Headers} headers the envelopes are written into these
 * @returns {Secret[]}
 */
export function inHeaders(target, headers) {
  return [...headers].flatMap(([name, value]) => {
    const listed = listedHeader(target, name);
    if (!listed) return [];
    if (name !== "authorization") {
      return secretIn(listed, { name, ...decode(value), put: (envelope) => headers.set(name, envelope) });
    }
    if (!/^basic/i.test(value)) return [];
    const credentials = attempt(() => atob(value.slice("Basic".length)));
    if (credentials === undefined) return [{ enforced: listed.enforced }];
    const passwordStart = credentials.indexOf(":") + 1;
    if (!passwordStart) return [];
    /** @type {(envelope: string) => void} */
    const put = (envelope) => headers.set(name, `Basic ${btoa(credentials.slice(0, passwordStart) + envelope)}`);
    return secretIn(listed, { name, ...decode(credentials.slice(passwordStart)), put });
  });
}

/**
 * The browser would answer a 401 with the user and password that `XMLHttpRequest` was given, in clear. Where that header is
 * enforced, they go with the request at once, so that they can be sealed.
 *
 * @param {Target} target
 * @param {Headers} headers
 * @returns {Target} the same, without credentials in its address
 */
export function withCredentialsInHeader(target, headers) {
  const url = new URL(target.url);
  if (!url.password || !listedHeader(target, "authorization")?.enforced) return target;
  const credentials = [url.username, url.password].map((part) => attempt(() => decodeURIComponent(part)) ?? part);
  if (!headers.has("authorization")) headers.set("authorization", `Basic ${toBase64(utf8(credentials.join(":")))}`);
  return { ...target, url: Object.assign(url, { username: "", password: "" }).href };
}

/**
 * Like many backends, the proxy reads `X_Password` as `X-Password`.
 *
 * @param {Target} target
 * @param {string} name
 */
const listedHeader = (target, name) =>
  target.headers.find((listed) => sameName(listed.name.replaceAll("_", "-"), name.replaceAll("_", "-")));

/**
 * An envelope holds text, and a header holds bytes. This finds the text and the encoding that give the backend the
 * same bytes. Any bytes are valid in windows-1252.
 *
 * @param {string} sent one character for each byte
 * @returns {{ value: string, charset?: string }}
 */
function decode(sent) {
  const bytes = fromLatin1(sent);
  const value = attempt(() => new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes));
  const charset = "windows-1252";
  return value === undefined ? { value: new TextDecoder(charset).decode(bytes), charset } : { value };
}
