// Finds the passwords in a request's body, and changes nothing else.

import { readJson } from "./json.js";
import { listing } from "./rules.js";
import { attempt } from "./support.js";

/**
 * Takes a body apart without waiting.
 *
 * @param {Target} target
 * @param {unknown} body
 * @param {string} type the `Content-Type` that the page gave, if any
 * @returns {Message | undefined} nothing if the body has to go through `load` first
 */
export function inspect(target, body, type) {
  if (body instanceof FormData) return inEntries(target, body);
  if (body instanceof URLSearchParams) return inQuery(target, `${body}`, type);
  body ??= "";
  if (typeof body !== "string" || (body && /multipart/i.test(type))) return undefined;
  return /^\s*[[{]/.test(body) ? inJson(target, body, type) : inQuery(target, body, type);
}

/**
 * Takes any body apart.
 *
 * @param {Target} target
 * @param {Request | Response} source
 * @param {string} type
 * @returns {Promise<Message>}
 */
export async function load(target, source, type) {
  const isMultipart = /multipart/i.test(type);
  const body = await (isMultipart ? source.formData() : source.text()).catch(() => null);
  return (body !== null && inspect(target, body, type)) || unreadable(target, "");
}

/**
 * @param {Target} target
 * @param {FormData} data
 * @param {string} [charset]
 * @returns {Message<FormData>}
 */
export function inEntries(target, data, charset) {
  const entries = [...data];
  const secrets = entries.flatMap((entry) => {
    const [name, value] = entry;
    // Browsers send each line break of an entry as CRLF.
    const text = typeof value === "string" ? value.replace(/\r?\n/g, "\r\n") : "";
    const found = secret(listing(target.fields, name), text, (envelope) => (entry[1] = envelope), charset);
    return found.map((secret) => ({ ...secret, name }));
  });
  const build = () => {
    const data = new FormData();
    for (const entry of entries) data.append(...entry);
    return data;
  };
  return { secrets: [...target.secrets, ...secrets], build };
}

/**
 * A body that may hold a password, and that cannot be sealed.
 *
 * @param {Target} target
 * @param {string} text
 * @returns {Message}
 */
export const unreadable = (target, text) => ({ secrets: [...target.secrets, ...target.fields], build: () => text });

/**
 * @param {Target} target
 * @param {string} text
 * @param {string} type
 * @returns {Message}
 */
function inQuery(target, text, type) {
  const pairs = text.split("&");
  const secrets = pairs.flatMap((pair, index) => {
    const [name, ...rest] = pair.split("=");
    const escaped = rest.join("=").replace(/\+/g, " ");
    // Old pages encode with `escape`, which writes Latin-1.
    const value = attempt(() => decodeURIComponent(escaped));
    return secret(
      listing(target.fields, [...new URLSearchParams(name).keys()][0]),
      value ?? unescape(escaped),
      (envelope) => (pairs[index] = `${name}=${encodeURIComponent(envelope)}`),
      value ? undefined : "windows-1252",
    );
  });
  const isForm = /urlencoded/i.test(type);
  // XML, say.
  if (!isForm && !secrets.length && /[<>"\s]/.test(text)) return unreadable(target, text);
  return {
    secrets: [...target.secrets, ...secrets],
    build: () => pairs.join("&"),
    type: isForm ? type : "application/x-www-form-urlencoded",
  };
}

/**
 * @param {Target} target
 * @param {string} text
 * @param {string} type
 * @returns {Message}
 */
function inJson(target, text, type) {
  const json = attempt(() => readJson(text));
  if (!json) return unreadable(target, text);
  const seen = new Set();
  const { tokens, select, valueOf } = json;
  /** @type {(field: Field, node: Tree) => Secret[]} */
  const secretAt = (field, node) => {
    // The first rule that lists a field sets its mode.
    if (seen.has(node)) return [];
    seen.add(node);
    if (typeof node === "string") {
      return secret(field, `${valueOf(node) ?? ""}`, (envelope) => (tokens[+node] = JSON.stringify(envelope)));
    }
    // An object may be an envelope. Whatever else has members cannot become one.
    return !Array.isArray(node) && Object.keys(node).some((name) => valueOf(name) === "iv") ? [] : [field];
  };
  const secrets = target.fields.flatMap((field) => select(field.steps).flatMap((node) => secretAt(field, node)));
  return {
    secrets: [...target.secrets, ...secrets],
    build: () => tokens.join(""),
    // The proxy opens what the type declares, and pages often leave the default.
    type: /json/i.test(type) ? type : "application/json",
  };
}

/**
 * @param {Field | undefined} field
 * @param {string} value
 * @param {(envelope: string) => void} put
 * @param {string} [charset]
 * @returns {Secret[]} nothing unless the value is listed, and is neither empty nor sealed already
 */
function secret(field, value, put, charset) {
  // Stricter than the proxy's test, since a password may look like JSON. No one types a wrapped key.
  const isSealed = field && attempt(() => JSON.parse(value).key.length > 300);
  return field && value && !isSealed ? [{ ...field, value, put, charset }] : [];
}
