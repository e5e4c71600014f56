// A browser, before the tap, before sealgate. Every test ends by checking that no password crossed the tap.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { inEachEngine } from "./browser.js";
import { eventually, startBackend, startGate, startTap } from "./servers.js";

/** In every password. No escaping changes it, so the tap finds it in a form, JSON, a query or a page. */
export const MARK = "Tr0ub4dor3xyz";
export const PASSWORD = `${MARK} &=+%"\\ä🔐`;
export const BOB = { user: "bob", password: PASSWORD };

export const INPUTS = '<input name="user" value="bob"><input id="pw" type="password" name="password">';
export const FORM = `<form method="post" action="/login">${INPUTS}<button id="go">Sign in</button></form>`;

/** The login form, with further attributes, and something else in place of its button. */
export const form = (attributes, rest = '<button id="go">Go</button>') =>
  `<form method="post" action="/login" ${attributes}>${INPUTS}${rest}</form>`;

export const RULES = `
decrypt = [
  { path = "/optional", fields = ["password"], mode = "optional" },
  { path = ["/login", "/users/*/login", "/**/deep"], fields = ["password"] },
  { path = "/api/**", headers = ["Authorization", "X-Password"] },
  { path = "/api/both", fields = ["password"] },
  { path = "/change", fields = ["old", "new"] },
  { path = "/tree", fields = ["$.callbacks[?@.type=='Password' && !@.skip].input[-1].value", "$..secret", "$.all.*"] },
]
page = [{ path = "/**" }]
`;

/**
 * Calls each of `parts` once for each engine, with a `test` whose function gets a scene.
 *
 * A test's options are `inClear`, if the password is meant to cross, and `settings`, for a sealgate of its own.
 */
export async function stage(...parts) {
  const backend = await startBackend();
  const gates = new Map();
  after(async () => {
    backend.close();
    await Promise.all([...gates.values()].map((gate) => gate.close()));
  });

  inEachEngine((browser) => {
    const testWithScene = (name, run, { inClear = false, settings = RULES } = {}) =>
      test(name, async () => {
        if (!gates.has(settings)) gates.set(settings, await startGate(backend.port, settings));
        // A new port is a new origin, for which the browser has no cache, storage or worker.
        const tap = await startTap(gates.get(settings).port);
        // Browsers ask for things of their own, and so may an earlier page, or a test that once had one of these ports.
        backend.isStray = ({ url, headers }) =>
          url.startsWith("/.well-known/") ||
          !headers["user-agent"]?.startsWith("Mozilla") ||
          ![tap.port, backend.port].some((port) => headers.host.endsWith(`:${port}`));
        try {
          await run(new Scene(browser, tap, backend.reset()));
        } finally {
          tap.close();
        }
        assert.equal(tap.saw(MARK), inClear, "whether the password crossed the tap");
      });
    for (const part of parts) part(testWithScene);
  });
}

class Scene {
  constructor(browser, tap, backend) {
    Object.assign(this, { browser, tap, backend, origin: tap.url });
  }

  serve(path, body, headers = {}) {
    const usual = { "content-type": "text/html; charset=utf-8", "cache-control": "no-cache" };
    this.backend.files.set(path, { body, headers: { ...usual, ...headers } });
  }

  async open(body, headers) {
    this.serve("/", body, headers);
    await this.visit("/");
  }

  /** A navigation that an earlier test has left under way can end this one, so it is repeated until it arrives. */
  async visit(path) {
    const url = this.origin + path;
    await eventually(`${url} opens`, async () => {
      await this.browser.open(url).catch(() => null);
      return (await this.browser.url().catch(() => null)) === url;
    });
  }

  /** Puts the password into `#pw` and clicks `#go`. */
  async submit(password = PASSWORD) {
    await this.browser.fill("#pw", password);
    await this.browser.activate("#go");
  }

  async signIn(body, headers) {
    await this.open(body, headers);
    await this.submit();
  }

  /** Waits for the backend's only request. */
  async received() {
    await eventually("the backend gets a request", () => this.backend.requests.length);
    assert.equal(this.backend.requests.length, 1);
    return this.backend.requests[0];
  }

  /** Waits for the backend's only request, which must be a form with these fields in this order. */
  async receivedForm(fields = BOB, url = "/login") {
    const request = await this.received();
    assert.equal(`${request.method} ${request.url}`, `POST ${url}`);
    assert.deepEqual(await request.entries(), Object.entries(fields));
  }

  /** Waits for a message to the user, and checks that the backend got nothing. */
  async heldBack(message) {
    await this.browser.waitForText(message);
    assert.deepEqual(this.backend.requests, []);
  }

  /** The requests that have crossed the tap and start with `text`, such as `POST`. */
  crossed(text) {
    return this.tap.requests.filter((line) => line.startsWith(text));
  }

  get challenges() {
    return this.crossed("GET /_sealgate/challenge");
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
    this.tap.fault = (request) => request.url.startsWith("/_sealgate/challenge") && released;
    return () => release(false);
  }
}
