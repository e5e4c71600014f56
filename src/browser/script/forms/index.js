// Seals what forms submit.
//
// The page's handlers run first, on the browser's own event (dispatch.js). If they let the form go, and it has a listed
// field, what it would have sent is sealed, and the form is submitted with that in its place (submission.js).

import { wrap } from "../support.js";
import { escapedEvent, listenLast, noteEvent } from "./dispatch.js";
import { watchEntries } from "./entries.js";
import { watchListeners } from "./listeners.js";
import { takeOver, withholdPasswords } from "./submission.js";

const { addEventListener } = EventTarget.prototype;
const { getRootNode } = Node.prototype;

export function watchForms() {
  watchRoot(window);
  watchListeners((target) => (target === window || target instanceof ShadowRoot) && watchRoot(target), noteEvent);
  // `submit()` fires no event.
  wrap(HTMLFormElement.prototype, "submit", (original, form) => {
    watchFormsAround(form);
    return takeOver(form, null) ? undefined : original();
  });
  wrap(HTMLFormElement.prototype, "requestSubmit", (original, form) => {
    watchFormsAround(form);
    return original();
  });
  wrap(Element.prototype, "attachShadow", (original) => watchRoot(original()));
  // `document.open` drops the window's listeners, and writing may call it.
  for (const name of ["open", "write", "writeln"]) {
    wrap(Document.prototype, name, (original) => {
      const result = original();
      watchRoot(window);
      return result;
    });
  }
}

/**
 * Watches the tree that a node is in. A form's events do not leave a shadow tree.
 *
 * @param {Node} node
 */
export function watchFormsAround(node) {
  const root = getRootNode.call(node);
  if (root instanceof ShadowRoot) watchRoot(root);
}

/**
 * @template {EventTarget} Root
 * @param {Root} root a window or a shadow root
 */
function watchRoot(root) {
  listenLast(root);
  watchEntries(root);
  addEventListener.call(root, "formdata", catchEscapedForm, true);
  // The parser makes shadow trees without `attachShadow`. A form in one gets a click or a key before it is submitted.
  if (root === /** @type {EventTarget} */ (window)) {
    for (const type of ["click", "keydown"]) addEventListener.call(root, type, findShadowTrees, true);
  }
  return root;
}

/** @param {Event} event */
function findShadowTrees(event) {
  for (const node of event.composedPath()) if (node instanceof ShadowRoot) watchRoot(node);
}

/** @param {Event} event */
function catchEscapedForm(event) {
  const { formData, target } = /** @type {FormDataEvent & { target: HTMLFormElement }} */ (event);
  const submitEvent = escapedEvent(target);
  if (submitEvent) withholdPasswords(target, submitEvent.submitter, formData);
}
