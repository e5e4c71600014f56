// What the flows of several applications do.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { FOLDER } from "./suite.js";

/** A file to upload. It is twice as large as the default of `limits.request_body`. */
export const UPLOAD = path.join(FOLDER, "upload.txt");
writeFileSync(UPLOAD, randomBytes(1 << 20).toString("hex"));

/** Checks that the application has stored the whole upload as `file`. */
export function assertUploaded(file) {
  assert.ok(readFileSync(file).equals(readFileSync(UPLOAD)), `${file} differs from the upload`);
}

/** The path of something that tests/setup/apps.sh installs. */
export function tool(name) {
  const file = path.join(process.env.TEST_TOOLS, name);
  assert.ok(existsSync(file), `${file} is missing: tests/run installs it`);
  return file;
}

/** Waits until the page shows `text` and has loaded, so that its scripts are ready for the next step. */
export function waitForPage(browser, text) {
  return browser.waitFor((text) => document.readyState === "complete" && document.body.innerText.includes(text), text);
}

/** Fills in inputs by their names, clicks the button of the last one's form, and waits for the text `outcome`. */
export async function submit(browser, fields, outcome) {
  for (const [name, value] of Object.entries(fields)) await browser.fill(`input[name="${name}"]`, value);
  await browser.click(`form:has(input[name="${Object.keys(fields).at(-1)}"]) [type=submit]`);
  await waitForPage(browser, outcome);
}

/** Opens a page without the cookies of an earlier login. */
export async function openAsVisitor(browser, url) {
  await browser.open(url);
  await browser.clearCookies();
  await browser.open(url);
}

/** Sends JSON from the page, as its own scripts would, and resolves to the status of the response. */
export function sendJson(browser, method, url, headers, document) {
  const options = {
    method,
    headers: { ...headers, "Content-Type": "application/json" },
    body: JSON.stringify(document),
  };
  // The page evaluates this itself. What a driver runs may have a `fetch` of its own, which no page script can reach.
  const request = `fetch(${JSON.stringify(url)}, ${JSON.stringify(options)}).then((response) => response.status)`;
  return browser.evaluate((request) => window.eval(request), request);
}
