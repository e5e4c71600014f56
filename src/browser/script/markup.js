// Undoes what the proxy has done to the page's markup.

import { watchFormsAround } from "./forms/index.js";
import { assign } from "./support.js";

/**
 * The proxy takes the name off each enforced input, and puts this element behind it with a message for the case that no
 * script runs. The browser reports the element before any script of the page can look for the input.
 */
export function restoreMarkup() {
  customElements.define(
    "sealgate-notice",
    class extends HTMLElement {
      connectedCallback() {
        watchFormsAround(this);
        const root = /** @type {Document | ShadowRoot} */ (this.getRootNode());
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
