// The demo's page shows what really happens. With PICTURE=docs/demo.png, this also takes the README's picture.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { after, test } from "node:test";

import { chromium } from "playwright-core";

import { answers, eventually, freePort, PATIENCE } from "./support/servers.js";

const PASSWORD = "correct-horse";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
});
after(() => browser.close());

/** A demo of its own, and its page. `posted` collects the bodies that the browser sends. */
async function open(context, options = {}) {
  const address = `127.0.0.1:${await freePort()}`;
  const demo = spawn(process.env.GATE_BINARY, ["demo", "--listen", address], { stdio: "ignore" });
  context.after(() => demo.kill("SIGKILL"));
  await eventually("the demo answers", () => answers(`http://${address}/_sealgate/challenge`));

  const page = await browser.newPage({ viewport: { width: 1280, height: 760 }, ...options });
  page.setDefaultTimeout(PATIENCE);
  const posted = [];
  page.on("request", (request) => request.method() === "POST" && posted.push(request.postData()));
  await page.goto(`http://${address}/`);
  const press = async (name, outcome) => {
    await page.getByRole("button", { name }).click();
    await page.getByRole("list", { name: "Answers" }).getByText(outcome).waitFor();
  };
  return { demo, page, posted, press };
}

test("a login crosses the network sealed, arrives plain, and cannot be replayed", async (context) => {
  const { page, posted, press } = await open(context, { deviceScaleFactor: 1.5 });
  await press("Seal and log in", "You are logged in.");
  assert.ok(!posted[0].includes(PASSWORD));
  assert.equal(await page.textContent("#network"), `POST /login\n\n${posted[0]}`);
  assert.equal(await page.textContent("#backend mark"), `"${PASSWORD}"`);

  await press("Replay", "400 E2EE_NONCE_INVALID");
  assert.deepEqual(posted, [posted[0], posted[0]]);
  if (process.env.PICTURE) await page.screenshot({ path: process.env.PICTURE, fullPage: true });
});

test("a change seals both passwords, and shows them as text", async (context) => {
  const { page, posted, press } = await open(context);
  const chosen = '<b>"new"</b> ä🔐';
  await page.getByText("Change password").click();
  await page.getByLabel("New password").fill(chosen);
  await press("Seal both and change", "Your password is changed.");
  assert.ok(!posted[0].includes(PASSWORD) && !posted[0].includes("<b>"));
  assert.deepEqual((await page.locator("#backend mark").allTextContents()).map(JSON.parse), [PASSWORD, chosen]);

  await page.getByText("Log in", { exact: true }).click();
  await press("Seal and log in", "You are logged in.");
  await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await press("Seal and log in", "Wrong user name or password.");
});

test("it fits a phone, and says when the demo has ended", async (context) => {
  const { demo, page, press } = await open(context, { viewport: { width: 320, height: 640 } });
  await press("Seal and log in", "You are logged in.");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
  await new Promise((resolve) => demo.on("exit", resolve).kill("SIGKILL"));
  await press("Seal and log in", "Is the demo still running?");
});
