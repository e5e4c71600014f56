// Requests that are sealed and sent again: after a stale nonce, and after a redirect.

import assert from "node:assert/strict";

import { BOB, FORM, MARK } from "../support/stage.js";
import { ONE_REQUEST, run } from "./sending.js";

/** Makes the first `count` challenges ones that sealgate never issued. */
function staleChallenges({ tap }, count) {
  tap.fault = async (request, response) => {
    if (!request.url.startsWith("/_sealgate/challenge") || request.headers.relayed || count-- <= 0) return false;
    const answer = await (await fetch(tap.url + request.url, { headers: { relayed: "yes" } })).json();
    answer.e2eEncryptionInformation.nonce = `${"A".repeat(43)}=`;
    return response.end(JSON.stringify(answer));
  };
}

const redirect = ({ backend }, from, status, location) =>
  backend.routes.set(from, (response) => response.writeHead(status, { location }).end());

const SENDERS = [
  ["post(data())", 200],
  ["post(data(), { Accept: 'text/html' })", 200],
  ["xhr(data())", ONE_REQUEST],
  ["xhr(data(), {}, { type: 'blob' })", ONE_REQUEST],
];

export function retries(test) {
  for (const [code, expected] of SENDERS) {
    test(`a stale nonce is cured unseen in ${code}`, async (scene) => {
      staleChallenges(scene, 1);
      assert.deepEqual(await run(scene, code), expected);
      await scene.receivedForm();
      assert.equal(scene.crossed("POST").length, 2);
    });

    test(`two redirects that keep the body are followed in ${code}`, async (scene) => {
      redirect(scene, "/login", 307, "/users/1/login");
      redirect(scene, "/users/1/login", 308, "/v2/deep?next=1");
      assert.deepEqual(await run(scene, code), expected);
      const { requests } = scene.backend;
      assert.deepEqual(
        requests.map(({ url }) => url),
        ["/login", "/users/1/login", "/v2/deep?next=1"],
      );
      for (const request of requests) assert.deepEqual(Object.fromEntries(await request.entries()), BOB);
    });
  }

  test("a second stale nonce reaches the page", async (scene) => {
    staleChallenges(scene, 2);
    assert.equal(await run(scene, "post(data())"), 400);
    assert.equal(scene.crossed("POST").length, 2);
  });

  test("a redirect before sealgate misplaces the envelope, which is cured", async (scene) => {
    scene.tap.fault = (request, response) =>
      request.url === "/login" && response.writeHead(308, { location: "/v2/deep" }).end();
    const code = "post(data()).then(({ status, redirected, url }) => [status, redirected, url])";
    assert.deepEqual(await run(scene, code), [200, true, `${scene.origin}/v2/deep`]);
    await scene.receivedForm(BOB, "/v2/deep");
  });

  test("redirects in a circle come to an end", async (scene) => {
    redirect(scene, "/login", 307, "/v2/deep");
    redirect(scene, "/v2/deep", 307, "/login");
    assert.equal(await run(scene, "post(data())"), 400);
    assert.equal(scene.backend.requests.length, 6);
  });

  for (const [status, method, body] of [
    [307, "POST", "text"],
    [303, "GET", ""],
  ]) {
    for (const code of [
      `post("text", { "X-Password": "${MARK}" }, "/api/old")`,
      `xhr("text", { "X-Password": "${MARK}" }, { open: ["POST", "/api/old"] })`,
    ]) {
      test(`after a ${status}, a header goes on by ${method} in ${code}`, async (scene) => {
        redirect(scene, "/api/old", status, "/api/new");
        await run(scene, code);
        const [, second, ...more] = scene.backend.requests;
        const got = [second.method, second.url, second.headers["x-password"], second.text, more];
        assert.deepEqual(got, [method, "/api/new", MARK, body, []]);
      });
    }
  }

  test("a form that is redirected with its body shows the refusal", async (scene) => {
    redirect(scene, "/login", 307, "/v2/deep");
    await scene.signIn(FORM);
    await scene.browser.waitForText("E2EE_NONCE_INVALID");
    await scene.receivedForm();
  });

  for (const status of [400, 502]) {
    test(`a backend's ${status} is not tried again`, async (scene) => {
      scene.backend.status = status;
      const code = "Promise.all([post(data()).then((response) => response.status), xhr(data())])";
      assert.deepEqual(await run(scene, code), [status, [status, ...ONE_REQUEST.slice(1)]]);
      assert.equal(scene.crossed("POST").length, 2);
    });
  }
}
