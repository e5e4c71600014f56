// Which one-time key each engine seals for, and the place that it names.

import assert from "node:assert/strict";

import { FORM, MARK, PASSWORD, RULES } from "../support/stage.js";
import { evaluate, run } from "./sending.js";

const KEMS = { chromium: "MLKEM768-X25519", firefox: "X25519", webkit: "X25519" };
const REQUIRED = { settings: `key.one_time = "require"\n${RULES}` };

/** The values of one member in the envelopes that have crossed the tap. */
function members({ tap }, name) {
  const text = unescape(tap.text().replaceAll("+", " ")).replaceAll("\\", "");
  const envelopes = text.match(/\{"(kem|nonce)":[^{}]*"iv":[^{}]*\}/g) ?? [];
  return envelopes.map((envelope) => JSON.parse(envelope)[name]);
}

export function oneTimeKeys(test) {
  test(
    "a form is sealed with the engine's best KEM, for its place",
    async (scene) => {
      await scene.signIn(FORM.replace("/login", "/users/b%C3%B6/login?next=1#top"));
      await scene.receivedForm(undefined, "/users/b%C3%B6/login?next=1");
      assert.deepEqual(members(scene, "kem"), [KEMS[scene.browser.engine]]);
      assert.deepEqual(members(scene, "for"), ["POST /users/b%C3%B6/login password"]);
    },
    REQUIRED,
  );

  test(
    "a script's request names its method, and each header and nearest member",
    async (scene) => {
      const body = JSON.stringify({ all: [MARK], inner: { Secret: MARK } });
      assert.equal(await run(scene, `fetch("/tree", { method: "put", body: ${JSON.stringify(body)} })`), 200);
      assert.equal(await evaluate(scene, `fetch("/api/me", { headers: { "X-Password": "${MARK}" } })`), 200);
      assert.deepEqual(members(scene, "for").sort(), ["GET /api/me x-password", "PUT /tree Secret", "PUT /tree all"]);
    },
    REQUIRED,
  );

  test(
    "sealgate.seal binds an envelope to the place that it is told",
    async (scene) => {
      const send = (place) =>
        `sealgate.seal(pw.value, ${place}).then((password) => post(JSON.stringify({ password }), JSON_TYPE))`;
      assert.equal(await run(scene, send("{ for: 'POST /other password' }")), 400);
      assert.equal(await evaluate(scene, send("{ for: 'POST /login password' }")), 200);
      assert.equal(await evaluate(scene, send("undefined")), 200);
    },
    REQUIRED,
  );

  test("sealgate.seal takes a challenge of the vendor's format", async (scene) => {
    const code = `fetch("/_sealgate/challenge").then((response) => response.json())
      .then((answer) => sealgate.seal(pw.value, answer.e2eEncryptionInformation))
      .then((password) => post(JSON.stringify({ password }), JSON_TYPE))`;
    assert.equal(await run(scene, code), 200);
    assert.deepEqual([JSON.parse((await scene.received()).text).password, scene.challenges.length], [PASSWORD, 1]);
  });

  test("sealing outlasts a WebCrypto that sometimes fails to make a key", async (scene) => {
    const code = `((generateKey, calls) => {
      crypto.subtle.generateKey = (...args) =>
        args[0] === "MLKEM768-X25519" || (args[0] === "X25519" && calls++ % 2 === 0)
          ? Promise.reject(new DOMException("", "OperationError"))
          : generateKey(...args);
      return post(data());
    })(crypto.subtle.generateKey.bind(crypto.subtle), 0)`;
    assert.equal(await run(scene, code), 200);
    assert.deepEqual(members(scene, "kem"), ["X25519"]);
  });

  test(
    "where none is offered, the envelope is of the vendor's format",
    async (scene) => {
      await scene.signIn(FORM);
      await scene.receivedForm();
      assert.deepEqual([members(scene, "kem"), members(scene, "for")], [[undefined], [undefined]]);
    },
    { settings: `key.one_time = "off"\n${RULES}` },
  );
}
