// Which fields and headers of a request the decrypt rules list. It must agree with the proxy: an envelope that nobody
// opens would reach the backend as the password.

import { attempt, sameName, URL } from "./support.js";

/** It is resolved now, since the page may set a `<base>` later. */
export const CHALLENGE_URL = new URL(
  SETTINGS.challenge,
  /** @type {HTMLScriptElement | null} */ (document.currentScript)?.src || location.href,
);
// A page may have been opened with credentials in its address, which `fetch` refuses.
Object.assign(CHALLENGE_URL, { username: "", password: "" });

/** React's server actions put this before the name of each part, as in `1_password` and `_1_password`. */
const REACT_PREFIX = /^_?\d+_/;

const RULES = SETTINGS.rules.map((rule) => ({ ...rule, pattern: new RegExp(`^(${rule.path})$`, "is") }));

/**
 * @param {string} address
 * @param {string} method
 * @param {Iterable<[string, unknown]>} [query] what a form puts in place of the address's own query
 * @returns {Target | undefined} nothing if no rule has a say
 */
export function targetOf(address, method, query) {
  const url = resolve(address);
  if (!url) return undefined;
  const rules = rulesAt(url);
  const coversMethod = (/** @type {Rule} */ rule) => rule.methods.some((listed) => sameName(method, listed));
  const fields = fieldsOf(rules.filter(coversMethod));
  const headers = rules
    .filter((rule) => rule.headersOnAnyMethod || coversMethod(rule))
    .flatMap(({ headers, enforced }) => headers.map((name) => ({ name, enforced })));

  // The proxy refuses an enforced field in the query, on any method, and opens nothing there.
  const guarded = [...fields, ...fieldsOf(rules)];
  const inQuery = [...(query ?? url.searchParams)]
    .filter(([name, value]) => value && listedField(guarded, name)?.enforced)
    .map(([name]) => ({ enforced: true, name }));
  return fields.length || headers.length || inQuery.length ? { url: url.href, fields, headers, inQuery } : undefined;
}

/** @param {string} address */
export function hasRules(address) {
  const url = resolve(address);
  return Boolean(url && rulesAt(url).length);
}

/** @param {string} name that of a form's control */
export function isEnforcedAnywhere(name) {
  return Boolean(listedField(fieldsOf(RULES.filter((rule) => rule.enforced)), name));
}

/**
 * The first field that lists a name of a form.
 *
 * @param {Field[]} fields
 * @param {string} name
 */
export function listedField(fields, name, isMultipart = false) {
  const spellings = isMultipart ? [name, name.replace(REACT_PREFIX, "")] : [name];
  const isListed = (/** @type {Selector} */ selector) =>
    selector !== "any" && spellings.some((spelling) => sameName(spelling, selector.name));
  return fields.find(({ steps }) => steps.length === 1 && steps[0].select.some(isListed));
}

/** @param {string} address */
export const resolve = (address) => attempt(() => new URL(address, document.baseURI));

/** @param {URL} url */
function rulesAt(url) {
  // The scheme is not compared: a plain HTTP page that posts to HTTPS must fail closed too.
  if (url.host !== CHALLENGE_URL.host) return [];
  // To some backends an escaped slash separates segments, and to others it does not.
  const paths = [url.pathname, url.pathname.replace(/%2f/gi, "*")].map(normalise);
  return RULES.filter((rule) => paths.some((path) => rule.pattern.test(path)));
}

/** @param {Rule[]} rules */
const fieldsOf = (rules) => rules.flatMap(({ fields, enforced }) => fields.map((steps) => ({ steps, enforced })));

/** @param {string} path */
function normalise(path) {
  const decoded = path.replace(/(%[\da-f]{2})+/gi, (run) => attempt(() => decodeURIComponent(run)) ?? unescape(run));
  const segments = [];
  for (const segment of decoded.replace(/;[^/]*/g, "").split("/")) {
    if (segment === "..") segments.pop();
    else if (segment && segment !== ".") segments.push(`/${segment}`);
  }
  return segments.join("");
}
