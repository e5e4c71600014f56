// Verdaccio, an npm registry. Its pages are a React application, which posts a login as JSON from a submit handler.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { freePort, isListening } from "../browser/support/processes.js";
import { assertUploaded, tool, UPLOAD } from "./support/steps.js";
import { FOLDER, PASSWORDS, startServer, testApplication } from "./support/suite.js";

const RULES = `
decrypt = [
  { path = ["/-/verdaccio/sec/login", "/-/user/*"], fields = ["password"] },
  { path = "/-/npm/v1/user", fields = ["$.password.old", "$.password.new"] },
]
page = [{ path = "/**" }]
`;

// With no uplinks it asks no other registry for anything. With JWTs, its API takes the token that the pages have.
const SETTINGS = `
storage: storage
auth: { htpasswd: { file: htpasswd, algorithm: sha1 } }
uplinks: {}
packages: { "**": { access: $authenticated, publish: $authenticated } }
security: { api: { jwt: { sign: { expiresIn: 1d } } } }
web: { gravatar: false }
flags: { changePassword: true }
log: { type: stdout, format: json, level: http }
`;

const port = await freePort();
const settings = path.join(FOLDER, "config.yaml");
writeFileSync(settings, SETTINGS);
const args = [tool("apps-node/node_modules/verdaccio/bin/verdaccio"), "-c", settings, "-l", `127.0.0.1:${port}`];
let server;

/** Each run gets a new Verdaccio, since it takes five logins a minute from its pages, whatever its settings say. */
async function reset() {
  await server?.stop();
  rmSync(path.join(FOLDER, "storage"), { recursive: true, force: true });
  const hash = createHash("sha1").update(PASSWORDS.right).digest("base64");
  writeFileSync(path.join(FOLDER, "htpasswd"), `ada:{SHA}${hash}\n`);
  server = await startServer("node", args, {}, () => isListening(port));
}

async function openLogin(browser, address) {
  await browser.open(address);
  await browser.click("[data-testid=header--button-login]");
}

async function logIn(browser, password) {
  await browser.fill("#login--dialog-username", "ada");
  await browser.fill("#login--dialog-password", password);
  await browser.click("#login--dialog-button-submit:enabled");
}

/** Waits for the end of a login, and resolves to the header that the pages then send. */
async function authorization(browser) {
  return { Authorization: `Bearer ${await browser.waitFor(() => localStorage.getItem("token"))}` };
}

const flows = {
  async "a wrong login, then the right one"(browser, address, { wrong, right }) {
    await openLogin(browser, address);
    server.output = "";
    await logIn(browser, wrong);
    await server.until("Verdaccio refuses the login", () => server.output.includes('"status":401'));
    if (browser.engine === "webkit") {
      // The refusal offers Basic authentication. With or without sealgate, WebKit opens a dialog that no driver can close.
      await browser.stop();
      await openLogin(await browser.start(), address);
    } else {
      await browser.waitForText("Unable to sign in");
    }
    await logIn(browser, right);
    await authorization(browser);
  },

  // The pages have no upload, so this sends what `npm publish` does.
  async "publishing a package"(browser, address) {
    const name = "minutes";
    const [file, content] = [`${name}-1.0.0.tgz`, readFileSync(UPLOAD)];
    const body = JSON.stringify({
      name,
      "dist-tags": { latest: "1.0.0" },
      versions: { "1.0.0": { name, version: "1.0.0", dist: { tarball: `${address}/${name}/-/${file}` } } },
      _attachments: { [file]: { data: content.toString("base64"), length: content.length } },
    });
    const headers = { ...(await authorization(browser)), "Content-Type": "application/json" };
    assert.equal((await fetch(`${address}/${name}`, { method: "PUT", headers, body })).status, 201);
    assertUploaded(path.join(FOLDER, "storage", name, file));
    await browser.open(address);
    await browser.waitForText(name);
  },

  async "changing the password"(browser, address, { right, changed }) {
    await browser.open(`${address}/-/web/change-password`);
    // The inputs have no names. They follow the form's heading.
    for (const [index, value] of ["ada", right, changed, changed].entries()) {
      await browser.fill(`form > :nth-child(${index + 2}) input`, value);
    }
    await browser.click("form [type=submit]");
    // This release's page takes its server's success for a failure, with or without sealgate. The login tells.
    await browser.waitForText("Unable to change password");
    await browser.evaluate(() => localStorage.clear());
    await openLogin(browser, address);
    await logIn(browser, changed);
    await authorization(browser);
  },
};

testApplication({ port, flows, reset, rules: RULES, learnsIn: "firefox" });
