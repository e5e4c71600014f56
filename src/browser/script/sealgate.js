// The script that pages load. ../build.js bundles this module and all that it imports.

import { seal } from "../../../npm/index.js";
import { watchForms } from "./forms/index.js";
import { removeOwnTag, restoreControls } from "./markup.js";
import { CHALLENGE_SOURCE } from "./protect.js";
import { watchFetch } from "./requests/fetch.js";
import { watchXhr } from "./requests/xhr.js";

/**
 * @param {any} passwords
 * @param {any} [given] options, or a challenge
 */
function sealForPage(passwords, given) {
  return seal(passwords, given?.publicKey ? given : { ...CHALLENGE_SOURCE, ...given });
}

removeOwnTag();

// A document that the page fetches, as Turbo does, brings the script again. A browser without `formdata` events would
// submit the password itself, so there the page must be stopped as if the script had not loaded.
if (!window.sealgate?.seal && window.FormDataEvent) {
  watchForms();
  restoreControls();
  watchFetch();
  watchXhr();
  // This comes last, since the guard takes it as proof that all is in place.
  window.sealgate = /** @type {any} */ ({ seal: sealForPage });
}
