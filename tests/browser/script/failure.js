// When sealing fails or the script never runs, an enforced password stays in the browser, and the user sees why.

import assert from "node:assert/strict";

import { ENTER, INSECURE_HOST } from "../support/browser.js";
import { eventually } from "../support/servers.js";
import { BOB, FORM, INPUTS, PASSWORD } from "../support/stage.js";

/** Opens a page in a frame that may run no script, and signs in there from outside. Resolves to the page's text. */
async function signInWithoutScript(scene, body) {
  scene.serve("/framed", body);
  await scene.open('<!doctype html><iframe sandbox="allow-forms allow-same-origin" src="/framed"></iframe>');
  return scene.browser.evaluate((password) => {
    const page = frames[0].document;
    page.getElementById("pw").value = password;
    const text = page.body.innerText;
    page.getElementById("go").click();
    return text;
  }, PASSWORD);
}

export function failure(test) {
  test("without a challenge the form stays, and works once there is one", async (scene) => {
    scene.break("challenge");
    await scene.signIn(FORM);
    await scene.heldBack("the server gave no key");
    scene.tap.fault = undefined;
    await scene.browser.press("#pw", ENTER);
    await scene.receivedForm();
  });

  for (const [name, around] of Object.entries({
    "a page": (form) => form,
    "a modal dialog": (form) => `<dialog id=modal>${form}</dialog><script>modal.showModal()</script>`,
  })) {
    test(`the banner's button sends a form that has locked itself, in ${name}`, async (scene) => {
      const lock =
        "if (window.sent) return false; window.sent = true; setTimeout(() => go.disabled = pw.disabled = true)";
      scene.break("challenge");
      await scene.signIn(around(FORM.replace("<form", `<form onsubmit="${lock}"`)));
      await scene.browser.click("[role=alert] button", "Try again");
      await eventually("the second attempt fails", () => scene.challenges.length === 2);
      await scene.heldBack("the server gave no key");
      scene.tap.fault = undefined;
      await scene.browser.click("[role=alert] button", "Try again");
      await scene.receivedForm();
    });
  }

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
    window.retry = event.retry;
  })</script>`);
    await scene.heldBack("Own: Your password was not sent");
    assert.equal(await scene.browser.evaluate("document.querySelector('[role=alert]')"), null);
    scene.tap.fault = undefined;
    await scene.browser.evaluate("void setTimeout(retry)");
    await scene.receivedForm();
  });

  test("outside a secure context", async (scene) => {
    scene.origin = `http://${INSECURE_HOST}:${scene.tap.port}`;
    await scene.signIn(FORM);
    await scene.heldBack("HTTPS");
  });

  for (const attributes of ['method="get"', 'method="post" enctype="text/plain"']) {
    test(`a form with ${attributes}`, async (scene) => {
      await scene.signIn(FORM.replace('method="post"', attributes));
      await scene.heldBack("cannot be encrypted");
    });
  }

  test("a login form whose script has not run keeps the password out of the address", async (scene) => {
    await scene.signIn(`<form>${INPUTS}<button id=go>Go</button></form>`);
    await scene.heldBack("the page was not ready");
  });

  for (const [name, headers] of [
    ["no policy", {}],
    ["a strict policy", { "content-security-policy": "default-src 'none'; require-trusted-types-for 'script'" }],
  ]) {
    test(`a script that does not load stops the page, under ${name}`, async (scene) => {
      scene.break("sealgate.js");
      scene.serve("/stopped", `<script>window.ran = true</script>${FORM}`, headers);
      // A driver would wait for a stopped page to finish loading, so it stands in a frame that is added later.
      await scene.open("No markup, and so no script.");
      await scene.browser.evaluate("void (document.body.innerHTML = '<iframe src=/stopped></iframe>')");
      await scene.browser.waitFor("frames[0].document.body.innerText.includes('This page was stopped')");
      assert.deepEqual(await scene.browser.evaluate("[!frames[0].ran, frames[0].document.forms.length]"), [true, 0]);
    });
  }

  for (const [name, body] of Object.entries({
    "a form": FORM,
    "a form in <noscript>": `<body><noscript>${FORM}</noscript>`,
    "a form that was meant for a script": `<form>${INPUTS}<button id=go>Go</button></form>`,
    "a form inside a form": FORM.replace("<input", '<form method="post" action="/elsewhere"><input'),
    "a name with a character reference": FORM.replace('name="password"', "name=pass&#87;ord"),
  })) {
    test(`without JavaScript, ${name} goes without its password`, async (scene) => {
      assert.match(await signInWithoutScript(scene, body), /JavaScript/);
      const { url, text } = await scene.received();
      assert.match(url + text, /user=bob$/);
    });
  }

  test("without JavaScript, a button that leads to an enforced route does nothing", async (scene) => {
    const body = FORM.replace("/login", "/elsewhere").replace("<button", '<button formaction="/login"');
    assert.match(await signInWithoutScript(scene, body), /JavaScript/);
    await scene.browser.evaluate("fetch('/framed').then(() => null)");
    assert.deepEqual(scene.crossed("POST"), []);
  });

  for (const action of ["/optional", "/elsewhere"]) {
    test(
      `without JavaScript, a form to ${action} works as before`,
      async (scene) => {
        await signInWithoutScript(scene, FORM.replace("/login", action));
        await scene.receivedForm(BOB, action);
      },
      { inClear: true },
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
}
