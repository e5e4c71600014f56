// Chromium, before the tap, before sealgate. Every test ends by checking that no password crossed the tap.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, test } from "node:test";

import { chromium } from "playwright-core";

import { eventually, PATIENCE, startBackend, startGate, startTap } from "./servers.js";

/** In every password. No escaping changes it, so the tap finds it in a form, JSON, a query or a page. */
export const MARK = "Tr0ub4dor3xyz";
export const PASSWORD = `${MARK} &=+%"\\ä🔐`;

export const INPUTS = '<input name="user" value="bob"><input id="pw" type="password" name="password">';
export const FORM = `<form method="post" action="/login">${INPUTS}<button id="go">Sign in</button></form>`;

const RULES = `
decrypt = [
  { path = "/optional", fields = ["password"], mode = "optional" },
  { path = ["/login", "/users/*/login", "/**/deep"], fields = ["password"] },
  { path = "/change", fields = ["old", "new"] },
  { path = "/tree", fields = ["$.callbacks[?@.type=='Password' && !@.skip].input[-1].value", "$..secret", "$.all.*"] },
]
page = [{ path = "/**" }]
`;

/** Returns a `test` whose function gets a scene. Without an `upstream` port, the backend is a scripted one. */
export async function stage({ settings = RULES, flags, upstream } = {}) {
  const backend = await startBackend();
  const gate = await startGate(upstream ?? backend.port, settings, flags);
  const tap = await startTap(gate.port);
  const browser = await launch();
  after(async () => {
    await browser.close();
    for (const server of [tap, gate, backend]) server.close();
  });

  return (name, run, { inClear = false, ...options } = {}) =>
    test(name, async () => {
      const context = await browser.newContext({ baseURL: `http://127.0.0.1:${tap.port}`, ...options });
      context.setDefaultTimeout(PATIENCE);
      try {
        await run(new Scene(await context.newPage(), tap.reset(), backend.reset()));
      } finally {
        await context.close();
      }
      assert.equal(spellings().some(tap.saw), inClear, "whether the password crossed the tap");
    });
}

class Scene {
  constructor(page, tap, backend) {
    Object.assign(this, { page, tap, backend });
  }

  serve(path, body, headers = {}) {
    this.backend.files.set(path, { body, headers: { "content-type": "text/html; charset=utf-8", ...headers } });
  }

  async open(body, headers) {
    this.serve("/", body, headers);
    await this.page.goto("/");
  }

  /** Opens a page, types the password into `#pw` and clicks `#go`. */
  async signIn(body, headers) {
    await this.open(body, headers);
    await this.page.fill("#pw", PASSWORD);
    await this.page.click("#go");
  }

  /** Waits for the backend's only request. */
  async received() {
    await eventually("the backend gets a request", () => this.backend.requests.length);
    assert.equal(this.backend.requests.length, 1);
    return this.backend.requests[0];
  }

  /** Waits for the backend's only request, which must be a form with these fields in this order. */
  async receivedForm(fields = { user: "bob", password: PASSWORD }, url = "/login") {
    const request = await this.received();
    assert.deepEqual([request.url, await request.entries()], [url, Object.entries(fields)]);
  }

  /** Waits for a message to the user, and checks that the backend got nothing. */
  async heldBack(message) {
    await this.page.getByText(message).first().waitFor();
    assert.deepEqual(this.backend.requests, []);
  }

  /** Answers requests for one of sealgate's own routes with 503. */
  break(route) {
    this.tap.fault = (request, response) =>
      request.url.startsWith(`/_sealgate/${route}`) && response.writeHead(503).end();
  }

  /** Holds back requests for a challenge until the returned function is called. */
  delayChallenge() {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    this.tap.fault = (request) => request.url === "/_sealgate/challenge" && released;
    return () => release(false);
  }
}

function launch() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    ignoreDefaultArgs: ["--disable-back-forward-cache"],
    // insecure.test is loopback too, but not a secure context. No other name resolves.
    args: ["--disable-gpu", "--host-resolver-rules=MAP insecure.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}

/** The mark as it is, and in base64 at each of the three offsets. */
function spellings() {
  return [MARK, ...[0, 1, 2].map((skip) => btoa(MARK.slice(skip)).slice(0, 12))];
}
