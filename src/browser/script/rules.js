// Which fields of a request the decrypt rules list. It must agree with the proxy: an envelope that nobody opens
// would reach the backend as the password.

import { attempt, sameName, URL } from "./support.js";

/** Taken now, since the page may set a `<base>` later. */
export const CHALLENGE_URL = new URL(
  SETTINGS.challenge,
  /** @type {HTMLScriptElement | null} */ (document.currentScript)?.src || location.href,
);

/**
 * @param {string} address
 * @param {string} method
 * @param {Iterable<[string, unknown]>} [query] what a form puts in place of the address's own query
 * @returns {Target | undefined} nothing if no rule has a say
 */
export function targetOf(address, method, query) {
  const url = attempt(() => new URL(address, document.baseURI));
  if (!url) return undefined;
  const rules = rulesAt(url);
  const fields = fieldsOf(rules.filter((rule) => rule.methods.some((listed) => sameName(method, listed))));
  // The proxy refuses an enforced field in the query, on any method, and opens nothing there.
  const secrets = [...(query ?? url.searchParams)]
    .filter(([name, value]) => value && listing([...fields, ...fieldsOf(rules)], name)?.enforced)
    .map(([name]) => ({ enforced: true, name }));
  return fields.length || secrets.length ? { url: url.href, fields, secrets } : undefined;
}

/** @param {string} address an absolute one */
export const hasRules = (address) => Boolean(attempt(() => rulesAt(new URL(address)).length));

/** @param {string} name that of a form's control */
export const isEnforcedAnywhere = (name) =>
  Boolean(listing(fieldsOf(SETTINGS.rules.filter((rule) => rule.enforced)), name));

/** @param {URL} url */
function rulesAt(url) {
  // Not the origin: a plain HTTP page that posts to HTTPS must fail closed too.
  if (url.host !== CHALLENGE_URL.host) return [];
  // To some backends an escaped slash separates segments, and to others it does not.
  const paths = [url.pathname, url.pathname.replace(/%2f/gi, "*")].map(normalise);
  return SETTINGS.rules.filter((rule) => paths.some((path) => new RegExp(`^(${rule.path})$`, "i").test(path)));
}

/**
 * The first field that lists a name of a form.
 *
 * @param {Field[]} fields
 * @param {string} name
 */
export const listing = (fields, name) =>
  fields.find(({ steps }) => !steps[1] && steps[0]?.select.some((selector) => sameName(name, Object(selector).name)));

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
