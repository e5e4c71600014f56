// Forms, sent in each way that a page can send them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { ENTER } from "../support/browser.js";
import { BOB, form, FORM, INPUTS, MARK, PASSWORD } from "../support/stage.js";

const PAGES = {
  "a click": FORM,
  "submit()": form("", '<a id="go" href="javascript:document.forms[0].submit()">Go</a>'),
  "requestSubmit()": form("", '<i id="go" onclick="document.forms[0].requestSubmit()">Go</i>'),
  multipart: form('enctype="multipart/form-data"'),
  "a form added later": `<body><script>setTimeout(() => document.body.innerHTML = '${FORM}')</script>`,
  "a form from a template": `<template>${FORM}</template><script>
    const copy = document.querySelector("template").content.cloneNode(true);
    copy.querySelector("[name=password]").required = true;
    document.documentElement.append(copy);</script>`,
  "document.write": `<script>document.write('${FORM}')</script>`,
  "document.write after the load": `<script>onload = () => setTimeout(() => {
    document.write('${FORM}'); document.close(); })</script>`,
  "a shadow tree": `<p></p><script>
    document.querySelector("p").attachShadow({ mode: "open" }).innerHTML = '${FORM}'</script>`,
  "a declarative shadow tree": `<div><template shadowrootmode="open">${FORM}</template></div>`,
  "a declarative shadow tree that a script has parsed": `<p></p><script>
    document.querySelector("p").setHTMLUnsafe('<div><template shadowrootmode="open">${FORM}</template></div>')</script>`,
  "a form between table rows": `<table><form method=POST action=/login>
    <tr><td>${INPUTS}<button id=go>Go</button></tr></form></table>`,
  "inputs outside their form": `<input form=f name=user value=bob><input form=f id=pw type=password name=password>
    <form id=f method=post action=/login></form><button form=f id=go>Go</button>`,
  "a <base>": `<base href="/a/b/">${FORM.replace("/login", "../../login")}`,
  "a handler that stops propagation": form('onsubmit="event.stopPropagation()"'),
  "a capturing handler that stops everything": `${FORM}<script>
    addEventListener("submit", (event) => event.stopImmediatePropagation(), true)</script>`,
  "a handler that cancels and submits": form('onsubmit="this.submit(); return false"'),
  "a handler that submits and does not cancel": form('onsubmit="this.submit()"'),
  "a handler that cancels and submits later": form('onsubmit="setTimeout(() => this.submit()); return false"'),
  "a handler that sets the action": FORM.replace('action="/login"', `onsubmit="this.action = '/login'"`),
  "a handler that removes the button": form('onsubmit="go.remove()"'),
  "a page that clears the input at once": form(`onsubmit="this.submit(); pw.value = ''; return false"`),
  "a page that disables the input at once": form('onsubmit="setTimeout(() => pw.disabled = true)"'),
  "a page that makes a form and removes it": `<input id=pw type=password><button id=go>Go</button><script>
    go.onclick = () => {
      const form = document.body.appendChild(document.createElement("form"));
      form.innerHTML = "<input name=user value=bob><input type=hidden name=password>";
      Object.assign(form, { method: "post", action: "/login" }).password.value = pw.value;
      form.submit();
      form.remove();
    }</script>`,
  "a page that takes the browser's names for its own": `${FORM}<script>
    var URL = "/login", Request = {}, Response = {};</script>`,
  "an input that the parser moves out of a table": `<form method=post action=/login>
    <table>${INPUTS}</table><button id=go>Go</button>`,
  "a show-password button": form("", `<button id="go" onclick="pw.type = 'text'">Go</button>`),
  "a script that looks for the input as the page loads": `${FORM}<script>
    if (document.forms[0].password !== pw || pw.nextSibling !== go) go.remove()</script>`,
};

export function forms(test) {
  test(
    "the tap finds a password that no rule lists",
    async (scene) => {
      await scene.signIn(FORM.replace("/login", "/elsewhere"));
      await scene.receivedForm(BOB, "/elsewhere");
    },
    { inClear: true },
  );

  for (const [name, body] of Object.entries(PAGES)) {
    test(`seals with ${name}`, async (scene) => {
      await scene.signIn(body);
      await scene.receivedForm();
    });
  }

  test("seals with Enter", async (scene) => {
    await scene.open(FORM);
    await scene.browser.fill("#pw", PASSWORD);
    await scene.browser.press("#pw", ENTER);
    await scene.receivedForm();
  });

  test("seals a form that came as a piece of HTML", async (scene) => {
    scene.serve("/piece", FORM);
    await scene.signIn(`<body><script>fetch("/piece").then(async (response) => {
    document.body.innerHTML = await response.text();
    if (!document.forms[0].password) go.remove();
  })</script>`);
    await scene.receivedForm();
  });

  test("controls may hide the members of their form", async (scene) => {
    const names = ["submit", "action", "method", "elements", "setAttribute", "dispatchEvent", "getRootNode"];
    const controls = names.map((name) => `<input type=hidden name=${name} value=x>`).join("");
    await scene.signIn(form("", `${controls}<button id=go>Go</button>`));
    await scene.receivedForm({ ...BOB, ...Object.fromEntries(names.map((name) => [name, "x"])) });
  });

  test("the submitter keeps its name, value and formaction", async (scene) => {
    const buttons =
      '<button name=b value=1>One</button><button id=go name=b value=2 formaction="/users/7/login?x">Go</button>';
    await scene.signIn(form("", buttons).replace("/login", "/elsewhere"));
    await scene.receivedForm({ ...BOB, b: "2" }, "/users/7/login?x");
  });

  test("an image button sends its coordinates", async (scene) => {
    await scene.signIn(form("", '<input id=go type=image name=at alt="Go">'));
    const entries = await (await scene.received()).entries();
    assert.deepEqual(Object.keys(Object.fromEntries(entries)), ["user", "password", "at.x", "at.y"]);
  });

  test("a file goes along", async (scene) => {
    await scene.open(
      form('enctype="multipart/form-data"', "<input id=file type=file name=file><button id=go>Go</button>"),
    );
    await scene.browser.upload("#file", import.meta.filename);
    await scene.submit();
    const { password, file } = Object.fromEntries(await (await scene.received()).entries());
    assert.deepEqual([password, file.name], [PASSWORD, "forms.js"]);
    assert.equal(await file.text(), readFileSync(import.meta.filename, "utf8"));
  });

  test("validation and handlers run once, and see what was typed", async (scene) => {
    const { browser } = scene;
    await scene.open(`${form('target=frame onsubmit="return check(this)"')}<iframe name=frame></iframe><script>
    pw.required = true;
    var seen = [];
    const check = (form) => seen.push(form.password.value, event.submitter.id) && form.password.value !== "short";
    addEventListener("formdata", ({ formData }) => formData.append("count", seen.push(formData.get("password"))));
  </script>`);
    for (const typed of ["", "short", PASSWORD]) {
      await browser.fill("#pw", typed);
      await browser.click("#go");
    }
    await scene.receivedForm({ ...BOB, count: "5" });
    await browser.waitFor("frames.frame.document.body.innerText === 'Welcome'");
    assert.deepEqual(await browser.evaluate("seen"), ["short", "go", PASSWORD, "go", PASSWORD]);
    const state = await browser.evaluate("[pw.value, pw.form.getAttribute('action')]");
    assert.deepEqual(state, [PASSWORD, "/login"]);
  });

  test("several passwords share a challenge, and an empty one stays empty", async (scene) => {
    await scene.signIn(`<form method=post action=/change><input name=OLD value=before><input id=pw name=new>
    <input name=old><button id=go>Go</button></form>`);
    await scene.receivedForm({ OLD: "before", new: PASSWORD, old: "" }, "/change");
  });

  test("a double click sends one request", async (scene) => {
    await scene.open(FORM);
    await scene.browser.fill("#pw", PASSWORD);
    const release = scene.delayChallenge();
    await scene.browser.click("#go");
    await scene.browser.click("#go");
    release();
    await scene.browser.waitForText("Welcome");
    await scene.receivedForm();
  });

  test("the form works again after Back", async (scene) => {
    const { browser, backend } = scene;
    await scene.signIn(FORM);
    await browser.waitForText("Welcome");
    backend.requests.length = 0;
    await browser.back();
    await scene.submit();
    await scene.receivedForm();
  });

  test("two tabs sign in, in either order, and fetch no challenge before they do", async (scene) => {
    const { browser, backend } = scene;
    await scene.open(FORM);
    const first = await browser.call("GetWindowHandle");
    const { handle } = await browser.call("NewWindow", { type: "tab" });
    await browser.call("SwitchToWindow", { handle });
    try {
      await scene.visit("/");
      assert.deepEqual(scene.challenges, []);
      await scene.submit();
      await scene.receivedForm();
    } finally {
      await browser.call("CloseWindow");
      await browser.call("SwitchToWindow", { handle: first });
    }
    backend.requests.length = 0;
    await scene.submit();
    await scene.receivedForm();
  });

  for (const [name, body, type, expected] of [
    ["its header", FORM, "text/html; charset=ISO-8859-1", "%E4%80%26%2326085%3B"],
    ["a meta tag", `<head><meta charset="Shift_JIS"></head>${FORM}`, "text/html", "%26%23228%3B%26%238364%3B%93%FA"],
    ["accept-charset", form('accept-charset="nonsense ISO-8859-15"'), "text/html", "%E4%A4%26%2326085%3B"],
    ["a UTF-16 mark", Buffer.from(`\ufeff${FORM}`, "utf16le"), "text/html", "%C3%A4%E2%82%AC%E6%97%A5"],
  ]) {
    test(`the backend gets the encoding that the page sets by ${name}`, async (scene) => {
      await scene.open(body, { "content-type": type });
      await scene.submit(`${MARK}ä€日`);
      assert.equal((await scene.received()).text, `user=bob&password=${MARK}${expected}`);
    });
  }

  test("seals in XHTML", async (scene) => {
    const body = `<html xmlns="http://www.w3.org/1999/xhtml"><head/>
    <body>${FORM.replace(/(<input[^>]*)>/g, "$1/>")}</body></html>`;
    await scene.signIn(body, { "content-type": "application/xhtml+xml" });
    await scene.receivedForm();
  });

  test("a search form is left to the browser", async (scene) => {
    await scene.open('<form action="/search"><input name=q value=x><button id=go>Go</button></form>');
    await scene.browser.click("#go");
    assert.equal((await scene.received()).url, "/search?q=x");
    assert.deepEqual(scene.challenges, []);
  });
}
