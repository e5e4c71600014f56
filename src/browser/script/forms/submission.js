// Takes a submission from the browser, seals its entries, and submits the form again with those.

import { inEntries } from "../find/bodies.js";
import { giveUp, protect, UNSEALABLE } from "../protect.js";
import { hasRules, isEnforcedAnywhere, resolve, targetOf } from "../rules.js";
import { assign, attempt, sameName } from "../support.js";
import { readEntries, sendInstead, watchEntries } from "./entries.js";

// A control named `submit` or `getAttribute` hides that member of its form, so these come from the prototypes.
const { submit } = HTMLFormElement.prototype;
const { getAttribute, getRootNode } = Element.prototype;

/** @typedef {Record<string, string | null>} Attributes those that say where and how a form is sent */

/**
 * Each form's latest submission. As in the browser, it replaces one that has not left yet.
 *
 * @type {WeakMap<HTMLFormElement, Attributes>}
 */
const latest = new WeakMap();

/**
 * @param {HTMLFormElement} form one that is about to be submitted
 * @param {HTMLElement | null} submitter
 * @returns {boolean} whether the browser must leave this submission to us
 */
export function takeOver(form, submitter) {
  const attributes = attributesOf(form, submitter);
  latest.set(form, attributes);
  if (sameName(attributes.method, "dialog") || !isConnected(form)) return false;
  const [action, isPost] = [addressOf(attributes.action), sameName(attributes.method, "post")];
  if (!isPost && hasMissedItsScript(form, attributes)) {
    attempt(() => giveUp([{ enforced: true }], "the page was not ready for it. Please try again"));
    return true;
  }
  if (isPost ? !targetOf(action, "POST") : !hasRules(action)) return false;

  const charset = charsetOf(attributes["accept-charset"]);
  const entries = readEntries(form, submitter, charset);
  if (!entries) return true;
  const message = messageOf(attributes, entries, charset);
  if (!message?.secrets.length) {
    sendInstead(form, entries);
    return false;
  }
  const isLatest = () => latest.get(form) === attributes;
  const send = () => {
    if (!isLatest()) return;
    protect(message.secrets, { method: isPost ? "POST" : "GET", url: action }, send).then(
      () => isLatest() && submitWith(form, attributes, action, message.build()),
      // The user has been told, and may have this form sent again.
      () => null,
    );
  };
  send();
  return true;
}

/**
 * Takes the enforced passwords out of a submission that it is too late to stop.
 *
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} submitter
 * @param {FormData} entries
 */
export function withholdPasswords(form, submitter, entries) {
  const attributes = attributesOf(form, submitter);
  const secrets = messageOf(attributes, entries)?.secrets ?? [];
  for (const { enforced, name } of secrets) if (enforced && name) entries.delete(name);
  attempt(() => giveUp(secrets, UNSEALABLE));
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} submitter
 * @returns {Attributes}
 */
function attributesOf(form, submitter) {
  const names = ["action", "method", "enctype", "target", "accept-charset"];
  return Object.fromEntries(
    names.map((name) => [name, submitter?.getAttribute(`form${name}`) ?? getAttribute.call(form, name)]),
  );
}

/**
 * @param {Attributes} attributes
 * @param {FormData} entries
 * @param {string} [charset]
 * @returns {Message<FormData> | undefined}
 */
function messageOf({ action, method, enctype }, entries, charset) {
  const address = addressOf(action);
  const isPost = sameName(method, "post");
  const target = isPost ? targetOf(address, "POST") : targetOf(address, "GET", entries);
  if (!target) return undefined;
  if (!isPost) return { secrets: target.inQuery, build: () => entries };
  const message = inEntries(target, entries, { isMultipart: sameName(enctype, "multipart/form-data"), charset });
  // The proxy cannot open this type.
  if (sameName(enctype, "text/plain")) for (const secret of message.secrets) delete secret.put;
  return { ...message, secrets: [...target.inQuery, ...message.secrets] };
}

/**
 * A login form with neither a method nor an action is meant for a script. If that has not run, or has failed, the
 * browser would put the password into the page's own address.
 *
 * @param {HTMLFormElement} form
 * @param {Attributes} attributes
 */
function hasMissedItsScript(form, { action, method }) {
  if (method || !/^\s*#?\s*$/.test(action ?? "")) return false;
  return [...Reflect.get(HTMLFormElement.prototype, "elements", form)].some((control) => {
    const { type, name, value, disabled } = /** @type {HTMLInputElement} */ (control);
    return type === "password" && value && !disabled && isEnforcedAnywhere(name);
  });
}

/**
 * Submits the page's own form where it can, since password managers watch that one.
 *
 * @param {HTMLFormElement} form
 * @param {Attributes} attributes
 * @param {string} address where the action led when the form was submitted
 * @param {FormData} entries
 */
function submitWith(form, attributes, address, entries) {
  // Pages make a form, submit it and remove it at once.
  const sender = isConnected(form) ? form : document.documentElement.appendChild(document.createElement("form"));
  const root = getRootNode.call(sender);
  watchEntries(/** @type {Document} */ (root).defaultView ?? root);

  // The page's own address may have changed while we waited.
  const action = addressOf(attributes.action) === address ? attributes.action : address;
  const before = Object.entries({ ...attributes, action }).map(([name, value]) => ({
    name,
    value: assign(sender, name, value),
  }));
  sendInstead(sender, entries);
  submit.call(sender);
  for (const { name, value } of before) assign(sender, name, value);
  if (sender !== form) sender.remove();
}

/** @param {string | null} action */
const addressOf = (action) => (action ? (resolve(action)?.href ?? action) : document.URL);

/** @param {HTMLFormElement} form */
const isConnected = (form) => getRootNode.call(form, { composed: true }).nodeType === document.nodeType;

/**
 * @param {string | null} accepted a form's `accept-charset`
 * @returns {string | undefined} the encoding that the browser sends the form in, unless that is UTF-8
 */
function charsetOf(accepted) {
  const labels = `${accepted} ${document.characterSet}`.split(/[\s,]+/);
  const charset = labels.map((label) => attempt(() => new TextDecoder(label).encoding)).find(Boolean);
  return charset?.startsWith("utf-") ? undefined : charset;
}
