// The banner that says why a password was not sent.

// A Content-Security-Policy forbids style attributes and elements, but not the `style` property.
const FONT = "color:#fff;font:16px/1.4 system-ui,sans-serif";
const BANNER_STYLE = `all:initial;position:fixed;inset:0 0 auto;z-index:2147483647;display:flex;flex-wrap:wrap;
  align-items:center;gap:8px 12px;padding:12px 16px;background:#a11;${FONT}`;
const TEXT_STYLE = `all:initial;flex:1 1 16em;${FONT}`;
const BUTTON_STYLE = `all:revert;padding:6px 14px;border:1px solid #fff;border-radius:6px;background:none;
  cursor:pointer;${FONT}`;

/** @type {HTMLElement | undefined} */
let banner;

/**
 * @param {string} text
 * @param {() => void} [retry] sends the held form again, which its own handler may have locked by now
 */
export function showNotice(text, retry) {
  hideNotice();
  const event = Object.assign(new CustomEvent("sealgate:error", { detail: text, cancelable: true }), { retry });
  if (!window.dispatchEvent(event)) return;

  banner = create("div", BANNER_STYLE);
  banner.setAttribute("role", "alert");
  banner.append(create("span", TEXT_STYLE, text));
  if (retry) banner.append(button("Try again", retry));
  banner.append(button("Close", hideNotice));
  // A popover shows above a modal dialog, but only what is inside the dialog can be clicked.
  banner.popover = "manual";
  (modalDialog() ?? document.body ?? document.documentElement).append(banner);
  banner.showPopover?.();
}

export function hideNotice() {
  banner?.remove();
}

/** @returns {Element | undefined} the topmost one, which has the focus unless the page has disabled what had it */
function modalDialog() {
  let focused = document.activeElement;
  while (focused?.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement;
  return focused?.closest("dialog:modal") ?? [...document.querySelectorAll("dialog:modal")].at(-1);
}

/**
 * @param {string} label
 * @param {() => void} action
 */
function button(label, action) {
  const element = create("button", BUTTON_STYLE, label);
  element.setAttribute("type", "button");
  element.onclick = () => action();
  return element;
}

/**
 * @param {string} tag
 * @param {string} style
 */
function create(tag, style, text = "") {
  const element = document.createElement(tag);
  // The page's own rules must not make the message unreadable.
  element.style.cssText = `${style};`.replaceAll(";", "!important;");
  element.textContent = text;
  return element;
}
