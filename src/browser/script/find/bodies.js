// Finds the passwords in a request's body, and changes nothing else.

import { listedField } from "../rules.js";
import { attempt, FormData, Map } from "../support.js";
import { childrenAt, select } from "./json-path.js";
import { readTree, scalarOf } from "./json-tree.js";
import { secretIn } from "./secret.js";

/** Pages often leave a body's type at its default, so up to this size we read the body to see what it is. */
const LARGEST_GUESS = 1 << 20;

/**
 * Takes a body apart without waiting.
 *
 * @param {Target} target
 * @param {any} body
 * @param {string} type the `Content-Type` that the page gave, if any
 * @returns {Message | undefined} nothing if the body has to go through `load` first
 */
export function inspect(target, body, type) {
  if (!target.fields.length) return unreadable(target);
  if (body instanceof FormData) return inEntries(target, body, { isMultipart: true });
  if (body instanceof URLSearchParams) return inQuery(target, `${body}`, type);
  body ??= "";
  if (typeof body !== "string") {
    const isFile = (body.size ?? body.byteLength) > LARGEST_GUESS && !/json|urlencoded|multipart/i.test(type);
    return isFile ? unreadable(target) : undefined;
  }
  if (body && /multipart/i.test(type)) return undefined;
  return /^\s*[[{]/.test(body) ? inJson(target, body, type) : inQuery(target, body, type);
}

/**
 * Takes any body apart, by reading all of it.
 *
 * @param {Target} target
 * @param {Request | Response} source
 * @param {string} type
 * @returns {Promise<Message>}
 */
export async function load(target, source, type) {
  const isMultipart = /multipart/i.test(type);
  const body = await (isMultipart ? source.formData() : source.text()).catch(() => null);
  return (body !== null && inspect(target, body, type)) || unreadable(target);
}

/**
 * Files are passed on, and never read.
 *
 * @param {Target} target
 * @param {FormData} data
 * @param {{ isMultipart: boolean, charset?: string }} encoding
 * @returns {Message<FormData>}
 */
export function inEntries(target, data, { isMultipart, charset }) {
  const entries = [...data];
  const secrets = entries.flatMap((entry) => {
    const [name, typed] = entry;
    // Browsers send each line break of an entry as CRLF.
    const value = typeof typed === "string" ? typed.replace(/\r\n?|\n/g, "\r\n") : "";
    const listed = listedField(target.fields, name, isMultipart);
    return secretIn(listed, { name, value, charset, put: (envelope) => (entry[1] = envelope) });
  });
  const build = () => {
    const data = new FormData();
    for (const [name, value] of entries) data.append(name, value);
    return data;
  };
  return { secrets, build };
}

/**
 * A body that we do not read. Any listed field may be in it, and none can be sealed.
 *
 * @param {Target} target
 * @returns {Message}
 */
export const unreadable = (target) => ({ secrets: target.fields, build: () => "" });

/**
 * @param {Target} target
 * @param {string} text
 * @param {string} type
 * @returns {Message}
 */
function inQuery(target, text, type) {
  const pairs = text.split("&");
  const secrets = pairs.flatMap((pair, index) => {
    const [escapedName, ...rest] = pair.split("=");
    const [name = ""] = new URLSearchParams(escapedName).keys();
    const escaped = rest.join("=").replace(/\+/g, " ");
    const value = attempt(() => decodeURIComponent(escaped));
    // Old pages encode with `escape`, which writes Latin-1.
    const decoded = value === undefined ? { value: unescape(escaped), charset: "windows-1252" } : { value };
    /** @type {(envelope: string) => void} */
    const put = (envelope) => (pairs[index] = `${escapedName}=${encodeURIComponent(envelope)}`);
    return secretIn(listedField(target.fields, name), { name, ...decoded, put });
  });
  const isForm = /urlencoded/i.test(type);
  const looksLikeAnotherFormat = /[<>"\s]/.test(text);
  if (!isForm && !secrets.length && looksLikeAnotherFormat) return unreadable(target);
  return { secrets, build: () => pairs.join("&"), type: isForm ? type : "application/x-www-form-urlencoded" };
}

/**
 * @param {Target} target
 * @param {string} text
 * @param {string} type
 * @returns {Message}
 */
function inJson(target, text, type) {
  const root = attempt(() => readTree(text));
  if (!root) return unreadable(target);

  /** @type {Map<JsonNode, Field>} */
  const listed = new Map();
  for (const field of target.fields) {
    // The first rule that lists a value sets its mode.
    for (const node of select(text, root, field.steps)) if (!listed.has(node)) listed.set(node, field);
  }

  /** @type {Map<JsonNode, string>} */
  const envelopes = new Map();
  const secrets = [...listed].flatMap(([node, field]) => {
    // An object may be an envelope. Whatever else has members cannot become one.
    if (node.children) return childrenAt(node, "iv").length ? [] : [{ enforced: field.enforced }];
    const scalar = scalarOf(text, node);
    const value = typeof scalar === "number" ? text.slice(node.start, node.end) : `${scalar ?? ""}`;
    return secretIn(field, { name: node.name, value, put: (envelope) => envelopes.set(node, envelope) });
  });
  // The proxy opens what the type declares, and pages often leave the default.
  return { secrets, build: () => splice(text, envelopes), type: /json/i.test(type) ? type : "application/json" };
}

/**
 * @param {string} text
 * @param {Map<JsonNode, string>} envelopes
 */
function splice(text, envelopes) {
  let [spliced, position] = ["", 0];
  for (const [node, envelope] of [...envelopes].sort(([one], [other]) => one.start - other.start)) {
    spliced += text.slice(position, node.start) + JSON.stringify(envelope);
    position = node.end;
  }
  return spliced + text.slice(position);
}
