// fetch, XMLHttpRequest, beacons and `sealgate.seal`.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

import { eventually } from "../support/servers.js";
import { FORM, MARK, PASSWORD } from "../support/stage.js";

const JQUERY = readFileSync(createRequire(import.meta.url).resolve("jquery"));

const HELPERS = `<script>
  var post = (body, headers, url = "/login") => fetch(url, { method: "POST", body, headers });
  var JSON_TYPE = { "Content-Type": "application/json" };
  var json = () => JSON.stringify({ user: "bob", password: pw.value });
  var data = () => new FormData(document.forms[0]);
  var xhr = (body, headers = {}, then = () => {}) => new Promise((resolve) => {
    const request = new XMLHttpRequest(), events = [];
    for (const name of ["readystatechange", "loadstart", "load", "error", "abort", "loadend"]) {
      request["on" + name] = () => events.push(name === "readystatechange" ? request.readyState : name);
    }
    request.addEventListener("loadend", () => resolve([request.status, ...new Set(events), events.lastIndexOf(1)]));
    request.open("post", "/login");
    for (const header of Object.entries(headers)) request.setRequestHeader(...header);
    request.send(body);
    then(request);
  });
</script>`;
const ONE_REQUEST = [1, "loadstart", 2, 3, 4, "load", "loadend", 0];

async function run(scene, code) {
  scene.serve("/jquery.js", JQUERY, { "content-type": "text/javascript" });
  await scene.open(`${FORM}${HELPERS}${code.includes("$") ? '<script src="/jquery.js"></script>' : ""}`);
  await scene.browser.fill("#pw", PASSWORD);
  // Not every driver can hand back a response.
  return scene.browser.evaluate(
    `Promise.resolve(${code}).then((result) => (result instanceof Response ? null : result))`,
  );
}

/** Makes the first challenge one that sealgate never issued. */
function staleChallenge({ tap }) {
  tap.fault = async (request, response) => {
    if (!request.url.startsWith("/_sealgate/challenge")) return false;
    tap.fault = undefined;
    const answer = await (await fetch(`http://127.0.0.1:${tap.port}${request.url}`)).json();
    answer.e2eEncryptionInformation.nonce = `${"A".repeat(43)}=`;
    return response.end(JSON.stringify(answer));
  };
}

const posts = ({ tap }) => tap.requests.filter((line) => line.startsWith("POST")).length;

export function requests(test) {
  for (const code of [
    "post(json(), JSON_TYPE)",
    "post(json())",
    "post(new Blob([json()], { type: 'application/json' }))",
    "post(new TextEncoder().encode(json()), JSON_TYPE)",
    "fetch(new Request('/login', { method: 'PUT', body: json(), headers: JSON_TYPE }))",
    "fetch(new Request('/login', { method: 'POST', body: '{}' }), { body: json(), headers: JSON_TYPE })",
    "fetch(new URL('/a/b/deep', location), { method: 'post', body: json() })",
    "post(json(), JSON_TYPE, '/x/..//%4cogin;v=1/')",
    "xhr(json(), JSON_TYPE)",
    "xhr(new Blob([json()], { type: 'application/json' }))",
    "navigator.sendBeacon('/login', json())",
    "$.ajax('/login', { method: 'POST', data: json(), contentType: 'application/json' })",
    "sealgate.seal(pw.value).then((password) => post(JSON.stringify({ user: 'bob', password }), JSON_TYPE))",
  ]) {
    test(`seals JSON in ${code}`, async (scene) => {
      await run(scene, code);
      assert.deepEqual(JSON.parse((await scene.received()).text), { user: "bob", password: PASSWORD });
    });
  }

  for (const code of [
    "post(data())",
    "post(new URLSearchParams(data()))",
    "post(`${new URLSearchParams(data())}`, { 'content-type': 'application/x-www-form-urlencoded' })",
    "fetch(new Request('/login', { method: 'POST', body: data() }))",
    "xhr(data())",
    "xhr(new URLSearchParams(data()))",
    "xhr('user=bob&password=' + encodeURIComponent(pw.value), { 'Content-Type': 'application/x-www-form-urlencoded' })",
    `xhr(['--b', ...[...data()].map(([name, value]) =>
    '\\r\\nContent-Disposition: form-data; name="' + name + '"\\r\\n\\r\\n' + value + '\\r\\n--b'), '--\\r\\n'].join(''),
    { 'Content-Type': 'multipart/form-data; boundary=b' })`,
    "navigator.sendBeacon('/login', data())",
    "$.post('/login', $('form').serialize())",
    "void $('form').trigger('submit')",
  ]) {
    test(`seals a form in ${code.split("\n")[0]}`, async (scene) => {
      await run(scene, code);
      await scene.receivedForm();
    });
  }

  test("every other byte of JSON, and the headers, stay", async (scene) => {
    const text = `{ "id" : 123456789012345678901234567890,\n"Password":"${MARK}", "x": [1.0, "\\u00e4\\"", null] }`;
    await run(scene, `xhr(${JSON.stringify(text)}, { "Content-Type": "application/vnd.api+json", "X-Token": "t" })`);
    const { text: received, headers } = await scene.received();
    assert.deepEqual([received, headers["content-type"], headers["x-token"]], [text, "application/vnd.api+json", "t"]);
  });

  test("JSONPath selects what the proxy selects", async (scene) => {
    const input = (value) => [{ value: "first" }, { value }];
    const text = JSON.stringify({
      callbacks: [
        { type: "Name", input: input("bob") },
        { type: "Password", input: input(`${MARK}1`) },
        { type: "Password", skip: false, input: input("skipped") },
      ],
      a: [{ b: { secret: `${MARK}2` } }],
      all: { x: `${MARK}3`, y: "", z: null },
    });
    await run(scene, `post(${JSON.stringify(text)}, JSON_TYPE, "/tree")`);
    assert.equal((await scene.received()).text, text);
  });

  test("a password that looks like an envelope is sealed", async (scene) => {
    const text = JSON.stringify({ password: JSON.stringify({ key: MARK, iv: "", password: "" }) });
    await run(scene, `post(${JSON.stringify(text)}, JSON_TYPE)`);
    assert.equal((await scene.received()).text, text);
  });

  test("a password that went through escape() stays Latin-1", async (scene) => {
    await run(scene, `xhr("password=" + escape("${MARK}ä"), { "Content-Type": "application/x-www-form-urlencoded" })`);
    assert.equal((await scene.received()).text, `password=${MARK}%E4`);
  });

  test("the page's FormData keeps the password", async (scene) => {
    assert.equal(await run(scene, "((body) => post(body).then(() => body.get('password')))(data())"), PASSWORD);
  });

  test("sealgate.seal pads, and seals a list under one nonce", async (scene) => {
    const envelopes = (await run(scene, "sealgate.seal(['a', pw.value])")).map((text) => JSON.parse(text));
    assert.equal(envelopes[0].nonce, envelopes[1].nonce);
    for (const { password } of envelopes) assert.equal(atob(password).length, 64 + 16);
  });

  test("a request to another origin is left alone", async (scene) => {
    const url = `http://127.0.0.1:${scene.backend.port}/login`;
    await run(scene, `fetch("${url}", { method: "POST", mode: "no-cors", body: data() }).then(() => null)`);
    await scene.receivedForm();
  });

  test("fetch can be aborted while it is being sealed", async (scene) => {
    scene.delayChallenge();
    const code = "fetch('/login', { method: 'POST', body: data(), signal: AbortSignal.timeout(100) })";
    assert.equal(await run(scene, `${code}.catch((error) => error.name)`), "TimeoutError");
    assert.equal(posts(scene), 0);
  });

  test("XMLHttpRequest has its usual events", async (scene) => {
    assert.deepEqual(await run(scene, "xhr(data())"), [200, ...ONE_REQUEST]);
  });

  test("XMLHttpRequest can be aborted while it is being sealed", async (scene) => {
    const events = await run(scene, "xhr(data(), {}, (request) => request.abort())");
    assert.deepEqual(events, [0, 1, "loadstart", 4, "abort", "loadend", 0]);
    await scene.browser.evaluate("post(data()).then(() => null)");
    await eventually("the later request arrives", () => scene.backend.requests.length);
    assert.equal(posts(scene), 1);
  });

  for (const [code, expected] of [
    ["post(data()).then((response) => response.status)", 200],
    ["xhr(data())", [200, ...ONE_REQUEST]],
  ]) {
    test(`a stale nonce is cured unseen in ${code}`, async (scene) => {
      staleChallenge(scene);
      assert.deepEqual(await run(scene, code), expected);
      await scene.receivedForm();
      assert.equal(posts(scene), 2);
    });
  }

  for (const status of [400, 502, 504]) {
    test(`a backend's ${status} is not tried again`, async (scene) => {
      scene.backend.status = status;
      const code =
        "Promise.all([post(data()).then((response) => response.status), xhr(data()).then(([status]) => status)])";
      assert.deepEqual(await run(scene, code), [status, status]);
      assert.equal(posts(scene), 2);
    });
  }

  test("without a challenge, both report a network error", async (scene) => {
    scene.break("challenge");
    assert.equal(await run(scene, "post(data()).catch((error) => error.name)"), "TypeError");
    assert.deepEqual(await scene.browser.evaluate("xhr(data())"), [0, 1, "loadstart", 4, "error", "loadend", 0]);
    await scene.heldBack("Your password was not sent");
  });

  for (const [code, reason] of [
    [
      "((request) => (request.open('POST', '/login', false), request.send(data())))(new XMLHttpRequest())",
      "synchronously",
    ],
    ["fetch('/login?password=' + encodeURIComponent(pw.value))", "cannot be encrypted"],
    [`post('{"password":"' + pw.value + '"}', JSON_TYPE)`, "cannot be encrypted"],
    ["post(JSON.stringify({ password: [pw.value] }), JSON_TYPE)", "cannot be encrypted"],
    ["post('<password>' + pw.value + '</password>', { 'Content-Type': 'text/xml' })", "cannot be encrypted"],
  ]) {
    test(`holds back ${code}`, async (scene) => {
      await assert.rejects(run(scene, code), /Your password was not sent/);
      await scene.heldBack(reason);
    });
  }
}
