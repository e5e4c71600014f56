// fetch, XMLHttpRequest, beacons and `sealgate.seal`.

import assert from "node:assert/strict";

import { eventually } from "../support/servers.js";
import { MARK, PASSWORD } from "../support/stage.js";
import { evaluate, ONE_REQUEST, run } from "./sending.js";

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
    `xhr(['--Part7', ...[...data()].map(([name, value]) =>
    '\\r\\nContent-Disposition: form-data; name="' + name + '"\\r\\n\\r\\n' + value + '\\r\\n--Part7'), '--\\r\\n'].join(''),
    { 'Content-Type': 'multipart/form-data; boundary=Part7' })`,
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
    await run(scene, `fetch("${url}", { method: "POST", mode: "no-cors", body: data() })`);
    await scene.receivedForm();
  });

  test("fetch can be aborted while it is being sealed", async (scene) => {
    scene.delayChallenge();
    const code = "fetch('/login', { method: 'POST', body: data(), signal: AbortSignal.timeout(100) })";
    assert.equal(await run(scene, `${code}.catch((error) => error.name)`), "TimeoutError");
    assert.equal(scene.crossed("POST").length, 0);
  });

  test("XMLHttpRequest has its usual events", async (scene) => {
    assert.deepEqual(await run(scene, "xhr(data())"), ONE_REQUEST);
  });

  test("XMLHttpRequest can be aborted while it is being sealed", async (scene) => {
    const events = await run(scene, "xhr(data(), {}, { then: (request) => request.abort() })");
    assert.deepEqual(events, [0, 1, "loadstart", 4, "abort", "loadend"]);
    await evaluate(scene, "post(data())");
    await eventually("the later request arrives", () => scene.backend.requests.length);
    assert.equal(scene.crossed("POST").length, 1);
  });

  test("XMLHttpRequest refuses a second send while it is being sealed", async (scene) => {
    const then = "(request) => { try { request.send() } catch (error) { window.refused = error.name } }";
    assert.equal(await run(scene, `xhr(data(), {}, { then: ${then} }).then(() => refused)`), "InvalidStateError");
    await scene.receivedForm();
  });

  test("React's names for a field are sealed, in multipart only", async (scene) => {
    const fill =
      "body.append('1_password', pw.value), body.append('_12_password', pw.value), body.append('a_password', 'a')";
    await run(scene, `((body) => (${fill}, post(body)))(new FormData())`);
    await scene.receivedForm({ "1_password": PASSWORD, _12_password: PASSWORD, a_password: "a" });
    assert.equal(await evaluate(scene, "post(new URLSearchParams('1_password=a'))"), 200);
  });

  test("old libraries may replace the language's own functions", async (scene) => {
    // The driver needs the real ones back.
    const code = `(async (body, { from } = Array, { entries } = Array.prototype, real = { Map, Set, Headers }) => {
      Array.from = Array.prototype.entries = window.Map = window.Set = window.Headers = () => [];
      await post(body, JSON_TYPE).finally(() => {
        Object.assign(window, real), (Array.from = from), (Array.prototype.entries = entries);
      });
    })(json())`;
    await run(scene, code);
    assert.equal(JSON.parse((await scene.received()).text).password, PASSWORD);
  });

  test("wide and long JSON is sealed", async (scene) => {
    // A walk that is quadratic in an object's members would take minutes here.
    const members = "Object.fromEntries(Array.from({ length: 50000 }, (_, index) => ['m' + index, 0]))";
    const text = `JSON.stringify({ ...${members}, long: '"'.repeat(150000), inner: { secret: pw.value } })`;
    await run(scene, `post(${text}, JSON_TYPE, "/tree")`);
    assert.equal(JSON.parse((await scene.received()).text).inner.secret, PASSWORD);
  });

  test("the script does not read a file that goes along", async (scene) => {
    const code = `(async () => {
      for (const owner of [Request, Response, Blob]) {
        for (const name of ["formData", "text", "arrayBuffer", "blob"]) owner.prototype[name] = () => Promise.reject();
      }
      const body = data(), file = new File([new Uint8Array(2 << 20)], "large.bin");
      body.append("file", file);
      const request = new Request("/login", { method: "POST", body });
      return [(await fetch(request.clone())).status, (await xhr(body))[0]];
    })()`;
    assert.deepEqual(await run(scene, code), [200, 200]);
    for (const request of scene.backend.requests) {
      const { password, file } = Object.fromEntries(await request.entries());
      assert.deepEqual([password, file.size], [PASSWORD, 2 << 20]);
    }
  });

  test("without a challenge, both report a network error", async (scene) => {
    scene.break("challenge");
    assert.equal(await run(scene, "post(data()).catch((error) => error.name)"), "TypeError");
    assert.deepEqual(await scene.browser.evaluate("xhr(data())"), [0, 1, "loadstart", 4, "error", "loadend"]);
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
