// Seals what forms submit, and leaves their controls as they are.
//
// The page's handlers run first, once. What the form would then have sent is recorded and sealed, and the form is
// submitted with that record in place of its own entries.

import { inEntries } from "./bodies.js";
import { targetOf } from "./rules.js";
import { protect } from "./seal.js";
import { attempt, sameName, wrap } from "./support.js";

// A control named `submit` or `getAttribute` hides that member of its form, so these come from the prototypes.
const { submit } = HTMLFormElement.prototype;
const { getAttribute, setAttribute, removeAttribute, getRootNode, dispatchEvent } = Element.prototype;

/**
 * Each form's latest submission. As in the browser, it replaces one that has not left yet.
 *
 * @type {WeakMap<HTMLFormElement, object>}
 */
const latest = new WeakMap();

/**
 * The sealed entries, while their form is being submitted.
 *
 * @type {FormData | undefined}
 */
let outgoing;

export function watchForms() {
  watch(window);
  // `submit` events do not leave a shadow tree, and `document.open` drops the window's listeners.
  wrap(Element.prototype, "attachShadow", (original) => watch(original()));
  for (const name of ["open", "write", "writeln"]) {
    wrap(Document.prototype, name, (original) => {
      const result = original();
      watch(window);
      return result;
    });
  }
  wrap(HTMLFormElement.prototype, "submit", (original, form) => (takeOver(form, null) ? undefined : original()));

  // The proxy takes the name off each enforced input, and puts this element behind it with a message for the case that
  // no script runs. The browser reports the element before any script of the page can look for the input.
  customElements.define(
    "sealgate-notice",
    class extends HTMLElement {
      connectedCallback() {
        const root = watch(/** @type {Document | ShadowRoot} */ (this.getRootNode()));
        for (const name of ["name", "formmethod"]) {
          for (const control of root.querySelectorAll(`[data-sealgate-${name}]`)) {
            assign(control, name, control.getAttribute(`data-sealgate-${name}`) || null);
            assign(control, `data-sealgate-${name}`, null);
          }
        }
        this.remove();
      }
    },
  );
}

/**
 * @template {EventTarget} Root
 * @param {Root} root
 */
function watch(root) {
  const top = Object(root).defaultView ?? root;
  top.addEventListener("submit", onSubmit, true);
  top.addEventListener("formdata", onFormData, true);
  return root;
}

/**
 * A handler can stop an event before it comes back to us, so we cannot wait for it. The handlers get a copy
 * instead, and when that returns they have all had their say.
 *
 * @param {Event} event
 */
function onSubmit(event) {
  // An event that a script made submits nothing.
  if (!event.isTrusted) return;
  const { submitter, target } = /** @type {SubmitEvent & { target: HTMLFormElement }} */ (event);
  event.stopImmediatePropagation();
  const copy = new SubmitEvent("submit", { bubbles: true, cancelable: true, submitter });
  // The browser may go on only if we know that there is nothing to seal.
  const isFree = dispatchEvent.call(target, copy) && attempt(() => !takeOver(target, submitter));
  if (!isFree) event.preventDefault();
}

/** @param {Event} event */
function onFormData(event) {
  if (!outgoing) return;
  // The page's listeners ran when the entries were recorded.
  event.stopImmediatePropagation();
  const { formData } = /** @type {FormDataEvent} */ (event);
  for (const name of [...formData.keys()]) formData.delete(name);
  for (const entry of outgoing) formData.append(...entry);
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} submitter
 * @returns {boolean} whether the browser must leave this submission to us
 */
function takeOver(form, submitter) {
  /** @type {Record<string, string | null>} */
  const attributes = {};
  for (const name of ["action", "method", "enctype", "target", "accept-charset"]) {
    attributes[name] = submitter?.getAttribute(`form${name}`) ?? getAttribute.call(form, name);
  }
  latest.set(form, attributes);
  const action = attributes.action?.trim() || location.href;
  const isPost = sameName(attributes.method, "post");
  if (sameName(attributes.method, "dialog") || !isConnected(form)) return false;
  if (isPost && !targetOf(action, "post")) return false;

  // A handler may have removed the button, and then it has no entry.
  const data = attempt(() => new FormData(form, submitter)) ?? new FormData(form);
  const target = isPost ? targetOf(action, "post") : targetOf(action, "get", data);
  if (!target) return false;
  const charset = charsetOf(attributes["accept-charset"]);
  if (data.has("_charset_") && charset) data.set("_charset_", charset);
  const message = inEntries(target, data, charset);
  if (!message.secrets.length) return false;
  // The proxy cannot open this type.
  if (sameName(attributes.enctype, "text/plain")) for (const secret of message.secrets) delete secret.put;
  // The page's address may change while we wait.
  attributes.action = target.url;

  // When it fails the user has been told, and the form is as it was.
  protect(message).then(
    () => latest.get(form) === attributes && submitWith(form, attributes, message.build()),
    () => null,
  );
  return true;
}

/**
 * Submits the page's own form where it can, since password managers watch that one.
 *
 * @param {HTMLFormElement} form
 * @param {Record<string, string | null>} attributes
 * @param {FormData} entries
 */
function submitWith(form, attributes, entries) {
  // Pages make a form, submit it and remove it at once.
  if (!isConnected(form)) form = document.documentElement.appendChild(document.createElement("form"));
  watch(getRootNode.call(form));
  const before = Object.entries(attributes).map(([name, value]) => ({ name, value: assign(form, name, value) }));
  outgoing = entries;
  submit.call(form);
  outgoing = undefined;
  for (const { name, value } of before) assign(form, name, value);
}

/** @param {HTMLFormElement} form */
const isConnected = (form) => getRootNode.call(form, { composed: true }).nodeType === document.nodeType;

/**
 * Sets or removes an attribute.
 *
 * @param {Element} element
 * @param {string} name
 * @param {string | null} value
 * @returns {string | null} what it was
 */
function assign(element, name, value) {
  const before = getAttribute.call(element, name);
  if (value === null) removeAttribute.call(element, name);
  else if (value !== before) setAttribute.call(element, name, value);
  return before;
}

/**
 * @param {string | null} accepted a form's `accept-charset`
 * @returns {string | undefined} the encoding that the browser sends the form in, unless that is UTF-8
 */
function charsetOf(accepted) {
  const labels = `${accepted} ${document.characterSet}`.split(/[\s,]+/);
  const charset = labels.map((label) => attempt(() => new TextDecoder(label).encoding)).find(Boolean);
  return charset?.startsWith("utf-") ? undefined : charset;
}
