// One interface to Chromium, Firefox and WebKit.

import { writeFileSync } from "node:fs";
import { after, before, describe } from "node:test";

import { ENGINES, startEngine } from "./engines/index.js";
import { eventually, withRestarts } from "./wait.js";

export { ENGINES, INSECURE_HOST } from "./engines/index.js";

/** The Enter key, in a text for `type` or `press`. */
export const ENTER = "\uE007";

/** Calls `define` once for each engine. The tests that it defines share one browser, which runs only while they do. */
export function inEachEngine(define) {
  for (const engine of ENGINES) {
    describe(engine, () => {
      const browser = new Browser(engine);
      before(() => browser.start());
      after(() => browser.stop());
      define(browser);
    });
  }
}

/** Methods that take a CSS selector wait until it matches a visible element. They also look into open shadow trees. */
export class Browser {
  #session;

  constructor(engine) {
    this.engine = engine;
  }

  async start() {
    this.#session = await withRestarts(() => startEngine(this.engine));
    // WebKit's window is large enough, and without a window manager it is slow to resize.
    if (this.engine !== "webkit") await this.resize(1280, 900);
    return this;
  }

  async stop() {
    await this.#session?.stop();
  }

  /** Runs a command of `engines/webdriver.js`. */
  call(command, parameters) {
    return this.#session.call(command, parameters);
  }

  /** Goes to an address, and waits until the page has loaded. */
  async open(url) {
    await this.call("Navigate", { url });
  }

  /** Runs a function, or the text of an expression, in the page. It awaits the result, which must fit into JSON. */
  async evaluate(code, ...args) {
    const script = `const [args, done] = arguments;
      (async () => ${expression(code)})().then((value) => done({ value }), (error) => done({ thrown: String(error) }));`;
    const outcome = await this.call("ExecuteAsyncScript", { script, args: [args] });
    if (outcome?.thrown) throw new Error(outcome.thrown);
    return outcome?.value ?? null;
  }

  /** Evaluates until the result is truthy, across navigations, and resolves to it. An element comes back as `true`. */
  waitFor(code, ...args) {
    const plain = `Promise.resolve(${expression(code)}).then((result) => (result?.nodeType ? true : result))`;
    return this.#persist(`${code} ${args}`, () => this.evaluate(plain, ...args));
  }

  async waitForText(text) {
    await this.waitFor((text) => document.body.innerText.includes(text), text);
  }

  text(selector = "body") {
    return this.evaluate((selector) => document.querySelector(selector).innerText, selector);
  }

  url() {
    return this.evaluate("location.href");
  }

  /** Clicks with the mouse. With `text`, it takes the first match that contains that text. */
  async click(selector, text = "") {
    await this.#persist(`a click on ${selector} ${text}`, async () => {
      const id = await this.#find(selector, text);
      if (!id) return false;
      await this.call("ElementClick", { id }).catch((error) => {
        // Other errors come from the navigation that follows a click, which must not be repeated.
        if (/^(stale element|no such element|element not interactable|element click)/.test(error.message)) throw error;
      });
      return true;
    });
  }

  /** Clicks from a script. It is much faster than `click`, and a form takes it for the same. */
  async activate(selector) {
    const activate = (element) => element && setTimeout(() => element.click());
    await this.waitFor(`(${activate})((${findElement})(args[0], "", false))`, selector);
  }

  /** Empties an input, and types into it with the keyboard. */
  async type(selector, text) {
    await this.#persist(`${selector} is emptied`, async () => {
      const id = await this.#find(selector);
      if (id) await this.call("ElementClear", { id });
      return id;
    });
    if (text) await this.press(selector, text);
  }

  /** Types into an element without emptying it. */
  async press(selector, text) {
    await this.call("ElementSendKeys", { id: await this.#persist(selector, () => this.#find(selector)), text });
  }

  /** Sets an input's value at once, as a password manager does. It is faster than `type`, and takes any character. */
  async fill(selector, value) {
    const fill = (input, value) => {
      if (!input) return false;
      // React overrides the setter on the element, and would not notice a change through its own.
      Object.getOwnPropertyDescriptor(Object.getPrototypeOf(input), "value").set.call(input, value);
      for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true, composed: true }));
      return true;
    };
    await this.waitFor(`(${fill})((${findElement})(args[0], "", false), args[1])`, selector, value);
  }

  /** Chooses the file at an absolute path in a file input, which may be hidden. */
  async upload(selector, file) {
    const id = await this.#persist(selector, () => this.#find(selector, "", true));
    await this.call("ElementSendKeys", { id, text: file });
  }

  /** The cookies that the present page would get, HttpOnly ones too. */
  cookies() {
    return this.call("GetCookies");
  }

  /** Deletes those that `cookies` returns. All ports of a host share their cookies. */
  async clearCookies() {
    await this.call("DeleteAllCookies");
  }

  async back() {
    await this.call("Back");
  }

  async resize(width, height) {
    await this.call("SetWindowRect", { width, height });
  }

  /** Writes a PNG of the viewport. WebKit makes none on a virtual screen. */
  async screenshot(file) {
    writeFileSync(file, await this.call("TakeScreenshot", { full: false }), "base64");
  }

  async #find(selector, text = "", mayBeHidden = false) {
    const element = await this.evaluate(findElement, selector, text, mayBeHidden);
    return element && Object.values(element)[0];
  }

  /** Tries again after errors too, since a page that is being replaced causes all kinds of them. */
  #persist(what, attempt) {
    let lastError = "";
    const describePage = () => this.evaluate("location.href + '\\n' + document.body.innerText.slice(0, 1500)");
    return eventually(
      async () => `${what}\n${lastError}\nin ${this.engine}, at ${await describePage().catch(String)}`,
      () => attempt().catch((error) => void (lastError = error.message)),
    );
  }
}

const expression = (code) => (typeof code === "function" ? `(${code})(...args)` : `(${code})`);

/** This runs in the page. */
function findElement(selector, text, mayBeHidden) {
  const fits = (element) =>
    (mayBeHidden || element.getClientRects().length > 0) && `${element.textContent} ${element.value}`.includes(text);
  const roots = [document];
  for (const root of roots) {
    const found = [...root.querySelectorAll(selector)].find(fits);
    if (found) return found;
    for (const { shadowRoot } of root.querySelectorAll("*")) if (shadowRoot) roots.push(shadowRoot);
  }
  return null;
}
