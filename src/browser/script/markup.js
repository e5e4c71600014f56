// Undoes what the proxy has done to the page's markup, before the page's own scripts can see it.

import { watchFormsAround } from "./forms/index.js";
import { assign, wrap } from "./support.js";

/** The proxy puts this element behind each control that it has changed, with a message for when no script runs. */
const NOTICE = "sealgate-notice";

/** It moves these attributes to `data-sealgate-…`, so that without a script no form can send an enforced password. */
const SET_ASIDE = ["name", "formmethod"];

/** Removes the element that loaded this script, if the proxy wrote it. Only the proxy's has a version. */
export function removeOwnTag() {
  const tag = document.currentScript;
  // Whatever inserted the element may still want to remove it, as jQuery does, and would fail if it were gone.
  if (tag?.getAttribute("src")?.includes("/sealgate.js?v=")) queueMicrotask(() => tag.remove());
}

export function restoreControls() {
  // The browser reports each notice as it enters the page, and so before any script can look for the control.
  customElements.define(
    NOTICE,
    class extends HTMLElement {
      connectedCallback() {
        watchFormsAround(this);
        restoreControlBefore(this);
      }
    },
  );
  // It reports nothing in a document that a script has parsed, from which the script may take single elements.
  wrap(DOMParser.prototype, "parseFromString", (original) => {
    /** @type {Document} */
    const parsed = original();
    for (const notice of parsed.querySelectorAll(NOTICE)) restoreControlBefore(notice);
    return parsed;
  });
}

/** @param {Element} notice */
function restoreControlBefore(notice) {
  const selector = SET_ASIDE.map((name) => `[data-sealgate-${name}]`).join();
  const neighbour = notice.previousElementSibling;
  const root = /** @type {ParentNode} */ (notice.getRootNode());
  // The parser moves a notice out of a table, but leaves a hidden input there.
  const controls = neighbour?.matches(selector) ? [neighbour] : root.querySelectorAll(selector);
  for (const control of controls) {
    for (const name of SET_ASIDE) {
      const value = assign(control, `data-sealgate-${name}`, null);
      if (value !== null) assign(control, name, value || null);
    }
  }
  notice.remove();
}
