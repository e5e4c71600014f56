// What a page's `submit` handlers see and decide. Each page runs without sealgate first, and must then do the same.

import assert from "node:assert/strict";

import { eventually } from "../support/servers.js";
import { form, FORM, INPUTS, PASSWORD } from "../support/stage.js";

/** Forms go to a frame, so the page stays and can be asked what its handlers have logged. */
const page = (markup, script) => `<!doctype html><base target=frame><script>
  var seen = [], log = (entry) => void seen.push(entry);
  var on = (node, handler, options) => node.addEventListener("submit", handler, options);
  </script><div id=box>${markup}</div><iframe name=frame></iframe><script>var f = document.forms[0]; ${script}</script>`;

const EVERYWHERE = `for (const [name, node] of Object.entries({ window, document, box, f }))
  for (const capture of [false, true]) on(node, (event) => log(name + capture + event.isTrusted + event.defaultPrevented), capture);`;

/** Each has its markup, its script, and whether the form is sent. */
const PAGES = {
  "listeners on every node, in both phases": [form('onsubmit="log(event.submitter.id)"'), EVERYWHERE, true],
  "return false": [form('onsubmit="log(1); return false"'), EVERYWHERE, false],
  "the window's last listener cancels": [FORM, `${EVERYWHERE} on(window, (event) => event.preventDefault())`, false],
  "a listener that is added on the way cancels": [
    FORM,
    "on(document, () => on(window, (event) => (log(1), event.preventDefault())))",
    false,
  ],
  "a listener is added where the event is": [FORM, "on(window, () => on(window, () => log(1), true), true)", true],
  "the event is stopped at the start": [FORM, `on(window, (e) => e.stopPropagation(), true); ${EVERYWHERE}`, true],
  "the event is stopped, and then cancelled": [
    FORM,
    "on(box, (event) => (event.cancelBubble = true)); on(box, (event) => event.preventDefault())",
    false,
  ],
  "the event is stopped at once": [
    FORM,
    `on(f, (event) => event.stopImmediatePropagation()); f.onsubmit = () => false; ${EVERYWHERE}`,
    true,
  ],
  "the event is stopped at once, and the handler goes on": [
    form(
      `action=/none onsubmit="event.stopImmediatePropagation(); this.action = '/users/1/login'; user.value = 'eve'"`,
    ),
    EVERYWHERE,
    true,
  ],
  "the event is stopped at once, before a return false": [
    form('onsubmit="event.stopImmediatePropagation(); return false"'),
    EVERYWHERE,
    false,
  ],
  "a listener for one time waits for its turn": [
    FORM,
    `on(f, (event) => { event.stopImmediatePropagation(); event.preventDefault() }, { once: true });
    on(f, { handleEvent: () => log(1) }, { once: true });
    f.requestSubmit()`,
    true,
  ],
  "listeners are added twice, removed and aborted": [
    FORM,
    `const no = (event) => event.preventDefault(), once = function () { log(this.id) }, control = new AbortController();
    on(box, once); on(box, once); on(f, no); f.removeEventListener("submit", no);
    on(document, no, { signal: control.signal }); control.abort()`,
    true,
  ],
  "a listener throws": [FORM, "on(f, () => missing()); on(f, () => log(1))", true],
  "the last listener changes where and how the form goes": [
    `<form action=/search target=_self>${INPUTS}<button id=go name=b value=1>Go</button></form>`,
    `on(window, () => Object.assign(f, { action: "/login?next", method: "post", target: "frame" }))`,
    true,
  ],
  "a handler disables the button": [form('onsubmit="go.disabled = true"'), "", true],
  "a handler submits a second form, which cancels": [
    `${FORM}<form id=other onsubmit="log(1); return false"></form>`,
    "on(window, (event) => event.target === f && other.requestSubmit(), true); on(window, (e) => log(e.target.id))",
    true,
  ],
  "the page looks at the event later": [
    FORM,
    "on(f, (event) => (document.querySelector('iframe').onload = () => log(event.defaultPrevented)))",
    true,
  ],
  "a formdata listener adds the password": [
    FORM.replace('name="password"', ""),
    `on(f, () => log("submit")); f.onformdata = ({ formData }) => log(formData.append("password", pw.value) ?? 1)`,
    true,
  ],
  "a form inside another": [FORM, `box.appendChild(document.createElement("form")).append(f); ${EVERYWHERE}`, true],
  "a form that is slotted into a closed shadow tree, which stops the event": [
    FORM,
    `const root = box.attachShadow({ mode: "closed" }); root.innerHTML = "<p><slot></slot></p>";
    on(root.firstChild, (event) => (log(1), event.stopPropagation())); ${EVERYWHERE}`,
    true,
  ],
  "a form in a shadow tree, whose root cancels": [
    FORM,
    `const root = box.attachShadow({ mode: "open" }); root.append(f); on(root, (e) => (log(1), e.preventDefault()))`,
    false,
  ],
  "a search form with a handler": [
    "<form><input id=pw name=q><button id=go>Go</button></form>",
    `${EVERYWHERE} on(f, (event) => event.preventDefault())`,
    false,
  ],
  "a form to a listed route, with nothing to seal": [
    `<form method=post action=/login enctype=multipart/form-data><input id=pw><input name=password>
    <input type=file name=file><input type=hidden name=_charset_><input name=text dirname=dir value=ä>
    <textarea name=lines>a\nb</textarea><button id=go name=b value=1>Go</button></form>`,
    `${EVERYWHERE} f.onformdata = ({ formData }) => formData.append("count", seen.push("formdata"))`,
    true,
  ],
};

/** Runs a page at `origin`, and returns what its handlers logged and what the backend got. */
async function outcomeAt(origin, scene, [markup, script, isSent]) {
  const { browser, backend } = scene;
  backend.reset();
  scene.origin = origin;
  scene.serve("/ping", "");
  await scene.open(page(markup, script));
  await browser.fill("#pw", PASSWORD);
  await browser.click("#go");
  if (isSent) {
    await eventually("the form arrives", () => backend.requests.length);
    await browser.waitFor(
      "frames.frame.document.querySelector('h1') && frames.frame.document.readyState === 'complete'",
    );
  }
  // A request that the click has started is at the tap before this one comes back.
  const seen = await browser.evaluate("fetch('/ping').then(() => seen)");
  const withoutBoundary = ({ text, headers }) => text.replaceAll(headers["content-type"]?.split("=")[1] ?? "--", "");
  return { seen, requests: backend.requests.map((request) => [request.method, request.url, withoutBoundary(request)]) };
}

export function handlers(test) {
  for (const [name, definition] of Object.entries(PAGES)) {
    test(`as without sealgate: ${name}`, async (scene) => {
      const control = await outcomeAt(scene.backend.url, scene, definition);
      assert.equal(control.requests.length, Number(definition[2]));
      assert.deepEqual(await outcomeAt(scene.tap.url, scene, definition), control);
      if (!definition[2]) assert.deepEqual(scene.challenges, []);
    });
  }

  test("an event that a foreign script stops lets the form go without its password", async (scene) => {
    const script = "on(f, (event) => frames.frame.Event.prototype.stopImmediatePropagation.call(event))";
    await scene.signIn(page(FORM, script));
    await scene.receivedForm({ user: "bob" });
    await scene.browser.waitForText("Your password was not sent");
  });
}
