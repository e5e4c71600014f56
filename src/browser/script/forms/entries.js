// Reads what a form would send, and has the browser send other entries in their place. The controls never change.

import { attempt, FormData, Set } from "../support.js";

const { addEventListener } = EventTarget.prototype;

/**
 * What each form sends, in the submission that is about to start.
 *
 * @type {WeakMap<EventTarget, FormData>}
 */
const replacements = new WeakMap();

/**
 * The page's `formdata` listeners run now, since they may add a password. They do not run again in `sendInstead`.
 *
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} submitter
 * @param {string} [charset]
 * @returns {FormData | undefined} nothing while those listeners run, when the browser ignores a submission too
 */
export function readEntries(form, submitter, charset) {
  replacements.delete(form);
  // A handler may have removed the button, and then it has no entry.
  const entries = attempt(() => new FormData(form, submitter)) ?? attempt(() => new FormData(form));
  // Browsers fill a hidden input of this name with the form's encoding, and `FormData` always says UTF-8.
  if (charset && entries?.get("_charset_") === "UTF-8") entries.set("_charset_", charset);
  return entries;
}

/**
 * @param {HTMLFormElement} form one that the browser submits before this task ends
 * @param {FormData} entries
 */
export function sendInstead(form, entries) {
  replacements.set(form, entries);
  // The browser may not get as far as the entries, as in a sandbox.
  setTimeout(() => {
    if (replacements.get(form) === entries) replacements.delete(form);
  });
}

/** @param {EventTarget} root the window or the shadow root where a form's events start */
export function watchEntries(root) {
  addEventListener.call(root, "formdata", replaceEntries, true);
}

/** @param {Event} event */
function replaceEntries(event) {
  const { formData, target } = /** @type {FormDataEvent & { target: HTMLFormElement }} */ (event);
  const entries = replacements.get(target);
  if (!entries) return;
  replacements.delete(target);
  event.stopImmediatePropagation();
  // Deleting a name searches all entries, so a form with thousands of them keeps those that are right already.
  const [present, wanted] = [[...formData], [...entries]];
  const differing = wanted.filter(([, value], index) => present[index]?.[1] !== value);
  const hasSameNames = present.length === wanted.length && wanted.every(([name], index) => present[index][0] === name);
  if (hasSameNames && differing.every(([name]) => entries.getAll(name).length === 1)) {
    for (const [name, value] of differing) formData.set(name, value);
  } else {
    for (const name of new Set(formData.keys())) formData.delete(name);
    for (const [name, value] of wanted) formData.append(name, value);
  }
}
