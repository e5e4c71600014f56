// The script that pages load. ../build.js bundles this module and all that it imports.

import { watchFetch } from "./fetch.js";
import { watchForms } from "./forms/index.js";
import { restoreMarkup } from "./markup.js";
import { sealAll } from "./seal.js";
import { watchXhr } from "./xhr.js";

/**
 * @param {string | string[]} passwords
 * @param {SealgateChallenge} [challenge]
 */
async function sealForPage(passwords, challenge) {
  const secrets = [passwords].flat().map((value) => ({ value, enforced: true }));
  const envelopes = await sealAll(secrets, challenge);
  return Array.isArray(passwords) ? envelopes : envelopes[0];
}

// A piece of HTML that the page loads later brings the script again. A browser without `formdata` events would
// submit the password itself, so there the page must be stopped as if the script had not loaded.
if (!window.sealgate?.seal && window.FormDataEvent) {
  watchForms();
  restoreMarkup();
  watchFetch();
  watchXhr();
  // Last, since the guard takes it as proof that all is in place.
  window.sealgate = /** @type {Sealgate} */ ({ seal: sealForPage });
}
