// Debian's WordPress on PHP's own server, with MariaDB on a socket. Each run starts with WordPress's installer.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { userInfo } from "node:os";
import path from "node:path";

import { freePort, isListening } from "../browser/support/processes.js";
import { assertUploaded, submit, tool, UPLOAD, waitForPage } from "./support/steps.js";
import { FOLDER, startServer, testApplication } from "./support/suite.js";

const [SITE, DATA, SOCKET, MAIL] = ["site", "data", "socket", "mail"].map((name) => path.join(FOLDER, name));
const UPLOADS = path.join(SITE, "wp-content/uploads");

mkdirSync(DATA);
const database = ["--no-defaults", `--datadir=${DATA}`, `--socket=${SOCKET}`, `--user=${userInfo().username}`];
// It has no accounts: only the socket leads to it, and that is in a private folder. Nothing needs to survive a crash.
const throwaway = ["--skip-networking", "--skip-grant-tables", "--skip-innodb", "--default-storage-engine=MyISAM"];
await startServer("/usr/sbin/mariadbd", [...database, ...throwaway], {}, () => existsSync(SOCKET));
const sql = (statements) => execFileSync("mariadb", ["--no-defaults", `--socket=${SOCKET}`, "-e", statements]);

execFileSync("cp", ["-RL", tool("apps-debian/usr/share/wordpress"), SITE]);
execFileSync("cp", ["-R", `${import.meta.dirname}/wordpress/.`, SITE]);
const port = await freePort();
const php = ["-d", "upload_max_filesize=8M", "-S", `127.0.0.1:${port}`, "-t", SITE];
await startServer("php", php, { env: { DATABASE_SOCKET: SOCKET, MAIL_FILE: MAIL } }, () => isListening(port));

function reset() {
  sql("DROP DATABASE IF EXISTS wordpress; CREATE DATABASE wordpress");
  rmSync(UPLOADS, { recursive: true, force: true });
}

/** jQuery may run a page's ready handlers after the page has loaded. It runs them in order, so ours is the last. */
async function waitForScripts(browser) {
  await browser.waitFor(() => document.readyState === "complete");
  await browser.evaluate(() => new Promise((resolve) => window.jQuery(() => resolve(true))));
}

/** The login leads to the user's profile, since the dashboard takes long to load. */
async function logIn(browser, address, log, pwd, outcome = `Howdy, ${log}`) {
  await browser.open(`${address}/wp-login.php?reauth=1&redirect_to=/wp-admin/profile.php`);
  // A moment after loading, the page moves the focus, and after an error it also empties the password.
  await browser.waitFor(() => document.activeElement.matches("#user_login, #user_pass"));
  await submit(browser, { log, pwd }, outcome);
}

/** WordPress suggests a password once its strength meter has loaded. Ours replaces that, and WordPress copies it. */
async function choosePassword(browser, password, button, outcome) {
  await waitForScripts(browser);
  await browser.waitFor(() => document.querySelector("#pass-strength-result").matches(".strong"));
  await browser.fill("#pass1", password);
  await browser.click(button);
  await waitForPage(browser, outcome);
}

const flows = {
  async installing(browser, address, { right }) {
    await browser.open(`${address}/wp-admin/install.php?step=1`);
    await browser.fill("#user_login", "admin");
    await browser.fill("#admin_email", "admin@example.com");
    await choosePassword(browser, right, "#submit", "WordPress has been installed");
  },

  async "a wrong login, then the right one"(browser, address, { wrong, right }) {
    await logIn(browser, address, "admin", wrong, "is incorrect");
    await logIn(browser, address, "admin", right);
  },

  // The answer is a table row that is called text/html.
  async "Quick Edit"(browser, address) {
    await browser.open(`${address}/wp-admin/edit.php`);
    await waitForScripts(browser);
    // The button shows only while its row has the mouse or the focus.
    await browser.evaluate(() => document.querySelector("#post-1 .editinline").click());
    await browser.fill("#edit-1 [name=post_title]", "Edited quickly");
    await browser.click("#edit-1 .save");
    await browser.waitFor(() => document.querySelector("tr#post-1 .row-title").innerText === "Edited quickly");
    assert.equal(await browser.evaluate(() => document.querySelectorAll("#the-list script, #edit-1").length), 0);
  },

  async "an upload"(browser, address) {
    await browser.open(`${address}/wp-admin/media-new.php?browser-uploader`);
    await waitForScripts(browser);
    await browser.upload("#async-upload", UPLOAD);
    await browser.click("#html-upload");
    await waitForPage(browser, "Media Library");
    const stored = readdirSync(UPLOADS, { recursive: true }).find((name) => name.endsWith("upload.txt"));
    assertUploaded(path.join(UPLOADS, stored));
  },

  async "adding a user"(browser, address, { other }) {
    await browser.open(`${address}/wp-admin/user-new.php`);
    await browser.fill("#user_login", "ada");
    await browser.fill("#email", "ada@example.com");
    await choosePassword(browser, other, "#createusersub", "New user created");
  },

  async "the new user changes her password"(browser, address, { other, changed }) {
    await logIn(browser, address, "ada", other);
    await waitForScripts(browser);
    await browser.click("button.wp-generate-pw");
    await choosePassword(browser, changed, "#submit", "Profile updated");
    await logIn(browser, address, "ada", changed);
  },

  async "resetting the password by mail"(browser, address, { reset }) {
    await browser.open(`${address}/wp-login.php?action=lostpassword`);
    await submit(browser, { user_login: "ada" }, "Check your email");
    await browser.open(readFileSync(MAIL, "utf8").match(/http:\S+action=rp\S+/)[0]);
    await choosePassword(browser, reset, "#wp-submit", "Your password has been reset");
    await logIn(browser, address, "ada", reset);
  },

  async "unlocking a protected post"(browser, address, { other }) {
    // WordPress shows a post's password to its editors, so setting it in a page would put it on the tap.
    sql(`SET NAMES utf8mb4; UPDATE wordpress.wp_posts SET post_password = '${other}' WHERE ID = 1`);
    await browser.open(`${address}/?p=1`);
    await submit(browser, { post_password: other }, "This is your first post");
  },
};

testApplication({ port, flows, reset, rules: 'presets = ["wordpress"]', learnsIn: "chromium" });
