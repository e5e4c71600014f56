// Passwords in headers. The backend gets the bytes that the page meant to send.

import assert from "node:assert/strict";

import { BOB, MARK, PASSWORD } from "../support/stage.js";
import { ONE_REQUEST, run } from "./sending.js";

const basic = (credentials, encoding) => `Basic ${Buffer.from(credentials, encoding).toString("base64")}`;

/** Each has the header, the page's code for its value, and what the backend must get, with a character for each byte. */
const HEADERS = {
  "Basic in UTF-8": ["Authorization", "'Basic ' + btoa(bytesOf('bö:' + pw.value + ':'))", basic(`bö:${PASSWORD}:`)],
  "Basic in Latin-1": [
    "Authorization",
    `'basic ' + btoa('bö:${MARK}ä\\x80\\x81')`,
    basic(`bö:${MARK}ä\x80\x81`, "latin1"),
  ],
  "UTF-8": ["X-Password", "bytesOf(pw.value)", Buffer.from(PASSWORD).toString("latin1")],
  "Latin-1": ["x_password", `'${MARK}ä'`, `${MARK}ä`],
};

export function headers(test) {
  for (const [title, [name, code, expected]] of Object.entries(HEADERS)) {
    test(`seals a header: ${title}`, async (scene) => {
      const headers = `{ "${name}": ${code} }`;
      const byFetch = `fetch("/api/me", { headers: ${headers} })`;
      const events = await run(scene, `${byFetch}.then(() => xhr(null, ${headers}, { open: ["GET", "/api/me"] }))`);
      assert.deepEqual(events, ONE_REQUEST);
      const received = scene.backend.requests.map((request) => request.headers[name.toLowerCase()]);
      assert.deepEqual(received, [expected, expected]);
    });
  }

  test("another scheme, and a header that no rule lists, are left alone", async (scene) => {
    await run(scene, "fetch('/api/me', { headers: { Authorization: 'Bearer token', 'X-Other': 'other' } })");
    const { headers } = await scene.received();
    assert.deepEqual([headers.authorization, headers["x-other"], scene.challenges], ["Bearer token", "other", []]);
  });

  for (const code of [
    `post(data(), { "X-Password": "${MARK}" }, "/api/both")`,
    `xhr(data(), { "X-Password": "${MARK}" }, { open: ["POST", "/api/both"] })`,
  ]) {
    test(`a header and a field share a nonce in ${code}`, async (scene) => {
      await run(scene, code);
      await scene.receivedForm(BOB, "/api/both");
      assert.deepEqual([scene.backend.requests[0].headers["x-password"], scene.challenges.length], [MARK, 1]);
    });
  }

  for (const code of [
    `fetch(new Request("/api/files", { method: "PUT", body: form, headers: { "X-Password": "${MARK}" } }))`,
    `xhr(form, { "X-Password": "${MARK}" }, { open: ["PUT", "/api/files"] })`,
  ]) {
    test(`a body without a listed field goes as it is in ${code}`, async (scene) => {
      await run(scene, `((form) => (form.append("file", new Blob(["<a/>"])), ${code}))(new FormData())`);
      const request = await scene.received();
      const [[, file]] = await request.entries();
      assert.deepEqual([await file.text(), request.headers["x-password"]], ["<a/>", MARK]);
    });
  }

  test("the user and the password of XMLHttpRequest's open() are sealed", async (scene) => {
    assert.deepEqual(
      await run(scene, "xhr(null, {}, { open: ['GET', '/api/me', true, 'bob', pw.value] })"),
      ONE_REQUEST,
    );
    assert.equal((await scene.received()).headers.authorization, basic(`bob:${PASSWORD}`));
  });

  test("without a challenge, a header is held back", async (scene) => {
    scene.break("challenge");
    await assert.rejects(run(scene, `fetch("/api/me", { headers: { "X-Password": "${MARK}" } })`), /TypeError/);
    await scene.heldBack("Your password was not sent");
  });
}
