// The application in htmx/, with htmx 2, which uses XMLHttpRequest, and with htmx 4, which uses fetch.

import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { freePort, isListening } from "../browser/support/processes.js";
import { assertUploaded, submit, tool, UPLOAD, waitForPage } from "./support/steps.js";
import { FOLDER, PASSWORDS, startServer, testApplication } from "./support/suite.js";

const RULES = `
decrypt = [
  { path = "/login", fields = ["password"] },
  { path = "/password", fields = ["old", "new"] },
  { path = "/sign", fields = ["confirmation"] },
]
page = [{ path = "/**" }]
`;

const SIGNED = path.join(FOLDER, "signed");

const port = await freePort();
const args = [path.join(import.meta.dirname, "htmx/server.js"), port, FOLDER, tool("apps-node/node_modules")];
await startServer("node", args, {}, () => isListening(port));

const flowsWith = (version) => ({
  async [`htmx ${version}: a row as a fragment`](browser, address) {
    writeFileSync(path.join(FOLDER, "password"), PASSWORDS.right);
    rmSync(SIGNED, { force: true });
    await browser.open(`${address}/${version}`);
    await waitForPage(browser, "Ada");
    await browser.click("#more");
    await browser.waitForText("Grace");
    const rows = await browser.evaluate(() =>
      [...document.querySelector("tbody").children].map((row) => row.innerHTML),
    );
    assert.deepEqual(rows, ["<td>Ada</td>", "<td>Grace</td>"]);
  },

  async [`htmx ${version}: a wrong login, then the right one`](browser, address, { wrong, right }) {
    await submit(browser, { password: wrong }, "Wrong password");
    await submit(browser, { password: right }, "Welcome");
    // Only a fetched fragment leaves the row of the last flow in the page.
    assert.match(await browser.text("tbody"), /Grace/);
  },

  async [`htmx ${version}: changing the password in a fetched form`](browser, address, { right, changed }) {
    await browser.waitFor(() => !document.querySelector(".htmx-settling, .htmx-added"));
    await submit(browser, { old: right, new: changed }, "Password changed");
  },

  async [`htmx ${version}: an upload with the new password`](browser, address, { changed }) {
    await browser.upload("[name=document]", UPLOAD);
    await submit(browser, { confirmation: changed }, "Document signed");
    assertUploaded(SIGNED);
  },
});

testApplication({ port, flows: { ...flowsWith(2), ...flowsWith(4) }, rules: RULES, learnsIn: "chromium" });
