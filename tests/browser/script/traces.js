// A page finds nothing of the script in its DOM, and what it fetches or caches keeps working.

import assert from "node:assert/strict";

import { FORM, INPUTS } from "../support/stage.js";
import { JQUERY } from "./sending.js";

const whole = (body) => `<!doctype html><html><head><title>Page</title></head><body>${body}</body></html>`;
const SCRIPT_TYPE = { "content-type": "text/javascript" };

/** Lists each element with its attributes, in an order that does not depend on when they were set. */
const DESCRIBE = `[...document.querySelectorAll("*")].map((element) =>
  [element.localName, element.childNodes.length, ...[...element.attributes].map((a) => a.name + "=" + a.value).sort()].join())`;

const CACHING_WORKER = (options) => `
  oninstall = () => skipWaiting();
  onactivate = (event) => event.waitUntil(clients.claim());
  onfetch = (event) => {
    if (event.request.method !== "GET") return;
    event.respondWith(caches.open("everything").then(async (cache) => {
      const cached = await cache.match(event.request, ${options});
      if (cached) return cached;
      const response = await fetch(event.request);
      await cache.put(event.request, response.clone());
      return response;
    }));
  };`;

export function traces(test) {
  test("the page's scripts find the DOM that the backend wrote", async (scene) => {
    const page = `<!doctype html><html><head><meta charset=utf-8><script>var seen = [${DESCRIBE}]</script></head><body>
      <form action=/elsewhere method=post><button formaction=/login formmethod=post>A</button><button formaction=/login>B</button></form>
      <table><form action=/login method=post><input type=hidden name=password><tr><td>${INPUTS} text</table>
      <script>seen.push(${DESCRIBE})</script></body></html>`;
    const seenAt = async (origin) => {
      scene.origin = origin;
      await scene.open(page);
      return scene.browser.evaluate("seen");
    };
    assert.deepEqual(await seenAt(scene.tap.url), await seenAt(scene.backend.url));
    assert.match(scene.tap.text(), /data-sealgate-name/);
  });

  test("a tag that the page wrote itself stays, and the script bears loading twice", async (scene) => {
    await scene.open(whole(`<script id=own src="/_sealgate/sealgate.js"></script>${FORM}`));
    assert.deepEqual(await scene.browser.evaluate("[...document.scripts].map((script) => script.id)"), ["own"]);
    await scene.submit();
    await scene.receivedForm();
    assert.equal(scene.challenges.length, 1);
  });

  for (const [name, insert] of Object.entries({
    innerHTML: "box.innerHTML = text",
    "a range, which runs its scripts": "box.append(document.createRange().createContextualFragment(text))",
    jQuery: "$(box).html(text)",
    "DOMParser, as Turbo does": `const parsed = new DOMParser().parseFromString(text, "text/html");
      for (const old of parsed.head.querySelectorAll("script")) {
        const script = Object.assign(document.createElement("script"), { async: false, text: old.text });
        if (old.src) script.src = old.getAttribute("src");
        document.head.append(script);
      }
      box.append(parsed.forms[0].password.form)`,
  })) {
    test(`a whole document is fetched and put into the page by ${name}`, async (scene) => {
      scene.serve("/jquery.js", JQUERY, SCRIPT_TYPE);
      scene.serve("/next", whole(FORM));
      await scene.open(whole('<div id=box></div><script src="/jquery.js"></script>'));
      await scene.browser.evaluate(`fetch("/next").then((response) => response.text()).then((text) => { ${insert} })`);
      assert.equal(
        await scene.browser.evaluate("!!document.querySelector('sealgate-notice, [data-sealgate-name]')"),
        false,
      );
      await scene.submit();
      await scene.receivedForm();
    });
  }

  test("a fetched fragment is as the backend wrote it, and its form is sealed", async (scene) => {
    scene.serve("/piece", FORM);
    await scene.open(whole("<div id=box></div>"));
    const text = await scene.browser.evaluate(
      "fetch('/piece').then(async (got) => (box.innerHTML = await got.text()))",
    );
    assert.equal(text, FORM);
    await scene.submit();
    await scene.receivedForm();
  });

  test("what was cached as a fragment has the script when it is shown", async (scene) => {
    scene.serve("/piece", FORM, { "cache-control": "max-age=600" });
    await scene.open(whole("Start"));
    await scene.browser.evaluate("fetch('/piece').then((response) => response.text())");
    await scene.visit("/piece");
    await scene.submit();
    await scene.receivedForm();
  });

  for (const [name, options, page] of [
    ["ignores the query", "{ ignoreSearch: true }", whole],
    ["hands on a page without a doctype", "{}", (body) => body],
  ]) {
    test(`a service worker that caches every GET, and ${name}`, async (scene) => {
      scene.serve("/worker.js", CACHING_WORKER(options), SCRIPT_TYPE);
      for (let login = 0; login < 3; login++) {
        await scene.open(page(`${FORM}<script>navigator.serviceWorker.register("/worker.js")</script>`));
        await scene.browser.waitFor("!!navigator.serviceWorker.controller");
        await scene.submit();
        await scene.browser.waitForText("Welcome");
      }
      const cached = await scene.browser.evaluate(async () => {
        const requests = await (await caches.open("everything")).keys();
        return requests.filter((request) => request.url.includes("challenge")).length;
      });
      assert.deepEqual([scene.backend.requests.length, scene.challenges.length, cached], [3, 3, 1]);
    });
  }
}
