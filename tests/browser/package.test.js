// The JavaScript package, as a user gets it: packed, installed outside the checkout, and used in Node and in browsers.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";

import { inEachEngine } from "./support/browser.js";
import { startBackend, startGate, startTap } from "./support/servers.js";
import { MARK, PASSWORD } from "./support/stage.js";

const ROOT = path.join(import.meta.dirname, "../..");
const project = mkdtempSync(path.join(tmpdir(), "sealgate-user-"));
const installed = path.join(project, "node_modules/sealgate");
const run = (program, ...args) => promisify(execFile)(program, args, { cwd: project });

writeFileSync(path.join(project, "package.json"), '{ "type": "module" }');
const offline = ["--offline", "--no-audit", "--no-fund", "--no-update-notifier"];
await run("npm", "pack", path.join(ROOT, "npm"), ...offline);
await run("npm", "install", `./${readdirSync(project).find((name) => name.endsWith(".tgz"))}`, ...offline);

const backend = await startBackend();
const settings = 'key.one_time = "require"\ndecrypt = [{ path = "/login", fields = ["old", "password"] }]';
const gate = await startGate(backend.port, settings);
const tap = await startTap(gate.port);
after(async () => {
  await Promise.all([tap, gate, backend].map((server) => server.close()));
  rmSync(project, { recursive: true });
});

/** A module that logs in with the global `typed`, and exports the status. */
const login = (origin, options) => `import { seal } from "sealgate";
  const options = { for: ["POST /login old", "POST /login password"], ...${JSON.stringify(options)} };
  const [old, password] = await seal(["before", typed], options);
  const headers = { "Content-Type": "application/json" };
  export const { status } = await fetch("${origin}/login", { method: "POST", headers, body: JSON.stringify({ old, password }) });`;

function assertLoggedIn() {
  assert.deepEqual(JSON.parse(backend.requests.pop().text), { old: "before", password: PASSWORD });
  assert.ok(!tap.saw(MARK));
}

function inNode(options) {
  const program = `const typed = ${JSON.stringify(PASSWORD)}; ${login(tap.url, options)}`;
  return run(process.execPath, "--input-type=module", "--eval", program);
}

const challengeUrl = `${tap.url}/_sealgate/challenge`;

test("Node logs in", async () => {
  await inNode({ challengeUrl });
  assertLoggedIn();
});

test("it seals only for a pinned key", async () => {
  const { publicKey } = (await (await fetch(challengeUrl)).json()).e2eEncryptionInformation;
  await inNode({ challengeUrl, pins: ["other", createHash("sha256").update(publicKey, "base64").digest("base64")] });
  assertLoggedIn();
  await assert.rejects(inNode({ challengeUrl, pins: ["other"] }), /not one of the pinned keys/);
});

test("it says what is wrong with a call", async () => {
  await assert.rejects(inNode({}), /must be a whole address/);
  await assert.rejects(inNode({ challengeUrl, for: "POST /login old" }), /a place for each password/);
  await assert.rejects(inNode({ challengeUrl: `${tap.url}/wrong` }), /the server gave no key/);
});

test("it brings its licence and its types", async () => {
  assert.match(readFileSync(path.join(installed, "LICENSE"), "utf8"), /Apache License/);
  const program = `import { seal, type SealOptions } from "sealgate";
    const options: SealOptions = { for: "POST /login password" };
    export const one: string = await seal("a", options);
    export const both: string[] = await seal(["a", "b"]);
    // @ts-expect-error A password is text.
    await seal(1);`;
  writeFileSync(path.join(project, "use.ts"), program);
  await run(path.join(ROOT, "node_modules/.bin/tsc"), "--strict", "--noEmit", "--module", "nodenext", "use.ts");
});

inEachEngine((browser) => {
  test("a page without the script logs in", async () => {
    const serve = (url, type, body) => backend.files.set(url, { body, headers: { "content-type": type } });
    for (const name of readdirSync(installed))
      serve(`/lib/${name}`, "text/javascript", readFileSync(`${installed}/${name}`));
    serve("/login.js", "text/javascript", login("", {}));
    const page = `<!doctype html><script type=importmap>{ "imports": { "sealgate": "/lib/index.js" } }</script>
      <script>var typed = decodeURIComponent(location.hash.slice(1))</script>
      <script type=module>import { status } from "/login.js"; document.body.append("Status " + status)</script><body>`;
    serve("/", "text/html", page);
    await browser.open(`${tap.url}/#${encodeURIComponent(PASSWORD)}`);
    await browser.waitForText("Status 200");
    assertLoggedIn();
  });
});
