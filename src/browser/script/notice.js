// The message that says why a password was not sent.

/** @type {HTMLElement | undefined} */
let notice;

/** @param {string} text */
export function showNotice(text) {
  hideNotice();
  if (!window.dispatchEvent(new CustomEvent("sealgate:error", { detail: text, cancelable: true }))) return;
  notice = document.createElement("div");
  notice.setAttribute("role", "alert");
  // A popover shows above a modal dialog too.
  notice.popover = "manual";
  notice.textContent = text;
  notice.onclick = hideNotice;
  // A Content-Security-Policy forbids style attributes, but not this.
  notice.style.cssText =
    "all:initial;position:fixed;inset:0 0 auto;padding:1em;background:#a11;color:#fff;font:16px sans-serif";
  (document.body ?? document.documentElement).append(notice);
  notice.showPopover?.();
}

export function hideNotice() {
  notice?.remove();
}
