// When sealing fails or the script never runs, an enforced password stays in the browser, and the user sees why.

import assert from "node:assert/strict";

import { FORM, INPUTS, PASSWORD, stage } from "./support/stage.js";

const test = await stage();
const NO_SCRIPT = { javaScriptEnabled: false };
const BOB = { user: "bob", password: PASSWORD };

test("without a challenge the form stays, and works once there is one", async (scene) => {
  scene.break("challenge");
  await scene.signIn(FORM);
  await scene.heldBack("the server gave no key");
  scene.tap.fault = undefined;
  await scene.page.press("#pw", "Enter");
  await scene.receivedForm();
});

test("a challenge that never comes is given up on", async (scene) => {
  scene.delayChallenge();
  await scene.signIn(FORM);
  await scene.heldBack("the server gave no key");
});

test("a page may show the message itself", async (scene) => {
  scene.break("challenge");
  await scene.signIn(`${FORM}<script>addEventListener("sealgate:error", (event) => {
    event.preventDefault();
    go.textContent = "Own: " + event.detail;
  })</script>`);
  await scene.heldBack("Own: Your password was not sent");
  assert.equal(await scene.page.getByRole("alert").count(), 0);
});

test("outside a secure context", async (scene) => {
  scene.serve("/", FORM);
  await scene.page.goto(`http://insecure.test:${scene.tap.port}/`);
  await scene.page.fill("#pw", PASSWORD);
  await scene.page.click("#go");
  await scene.heldBack("HTTPS");
});

for (const attributes of ['method="get"', 'method="post" enctype="text/plain"']) {
  test(`a form with ${attributes}`, async (scene) => {
    await scene.signIn(FORM.replace('method="post"', attributes));
    await scene.heldBack("cannot be encrypted");
  });
}

for (const [name, headers, waitUntil] of [
  ["no policy", {}, "load"],
  [
    "a strict policy",
    { "content-security-policy": "default-src 'none'; require-trusted-types-for 'script'" },
    "commit",
  ],
]) {
  test(`a script that does not load stops the page, under ${name}`, async (scene) => {
    scene.break("sealgate.js");
    scene.serve("/", `<script>window.ran = true</script>${FORM}`, headers);
    await scene.page.goto("/", { waitUntil });
    await scene.heldBack("This page was stopped");
    assert.deepEqual(await scene.page.evaluate(() => [window.ran, document.forms.length]), [undefined, 0]);
  });
}

for (const [name, body] of Object.entries({
  "a form": FORM,
  "a form in <noscript>": `<body><noscript>${FORM}</noscript>`,
  "a form that was meant for a script": `<form>${INPUTS}<button id=go>Go</button></form>`,
  "a form inside a form": FORM.replace("<input", '<form method="post" action="/elsewhere"><input'),
  "a name with a character reference": FORM.replace('name="password"', "name=pass&#87;ord"),
})) {
  test(
    `without JavaScript, ${name} goes without its password`,
    async (scene) => {
      await scene.open(body);
      assert.match(await scene.page.innerText("body"), /JavaScript/);
      await scene.page.fill("#pw", PASSWORD);
      await scene.page.click("#go");
      const { url, text } = await scene.received();
      assert.match(url + text, /user=bob$/);
    },
    NO_SCRIPT,
  );
}

test(
  "without JavaScript, a button that leads to an enforced route does nothing",
  async (scene) => {
    await scene.signIn(FORM.replace("/login", "/elsewhere").replace("<button", '<button formaction="/login"'));
    await scene.page.press("#pw", "Enter");
    await scene.heldBack("JavaScript");
  },
  NO_SCRIPT,
);

for (const action of ["/optional", "/elsewhere"]) {
  test(
    `without JavaScript, a form to ${action} works as before`,
    async (scene) => {
      await scene.signIn(FORM.replace("/login", action));
      await scene.receivedForm(BOB, action);
    },
    { ...NO_SCRIPT, inClear: true },
  );
}

test("an optional password is sealed where it can be", async (scene) => {
  await scene.signIn(FORM.replace("/login", "/optional"));
  await scene.receivedForm(BOB, "/optional");
});

for (const [name, handler] of Object.entries({
  "a form": "",
  fetch: "fetch(this.action, { method: 'POST', body: new FormData(this) }); return false",
  XMLHttpRequest: "r = new XMLHttpRequest(); r.open('POST', this.action); r.send(new FormData(this)); return false",
  "a synchronous request":
    "r = new XMLHttpRequest(); r.open('POST', this.action, false); r.send(new FormData(this)); return false",
})) {
  test(
    `without a challenge, an optional password goes in clear by ${name}`,
    async (scene) => {
      scene.break("challenge");
      await scene.signIn(FORM.replace('"/login"', `"/optional" onsubmit="${handler}"`));
      await scene.receivedForm(BOB, "/optional");
    },
    { inClear: true },
  );
}
