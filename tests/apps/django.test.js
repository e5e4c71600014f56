// Django's admin site and its stock auth views.

import path from "node:path";

import { mailedLink, MEDIA, startDjango } from "./support/django.js";
import { assertUploaded, openAsVisitor, submit, UPLOAD } from "./support/steps.js";
import { testApplication } from "./support/suite.js";

async function logIn(browser, address, username, password) {
  await openAsVisitor(browser, `${address}/accounts/login/`);
  // A login leads to the admin site, which greets other users with a refusal.
  await submit(browser, { username, password }, username === "admin" ? "Site administration" : "not authorized");
}

const flows = {
  async "a wrong login, then the right one"(browser, address, { wrong, right }) {
    await openAsVisitor(browser, `${address}/admin/`);
    await submit(browser, { username: "admin", password: wrong }, "Please enter the correct username");
    await submit(browser, { password: right }, "Site administration");
  },

  async "an upload"(browser, address) {
    await browser.open(`${address}/admin/club/document/add/`);
    await browser.upload("[name=file]", UPLOAD);
    await submit(browser, { title: "Minutes" }, "was added successfully");
    assertUploaded(path.join(MEDIA, "documents/upload.txt"));
  },

  async "adding a user with an upload"(browser, address, { other }) {
    await browser.open(`${address}/admin/club/member/add/`);
    await browser.upload("[name=application]", UPLOAD);
    await submit(browser, { username: "grace", password1: other, password2: other }, "was added successfully");
    assertUploaded(path.join(MEDIA, "applications/upload.txt"));
  },

  async "adding a stock user, and setting her password"(browser, address, { wrong, other }) {
    await browser.open(`${address}/admin/auth/user/add/`);
    await submit(browser, { username: "ada", password1: wrong, password2: wrong }, "was added successfully");
    await browser.open(`${address}/admin/auth/user/3/password/`);
    await submit(browser, { password1: other, password2: other }, "changed successfully");
  },

  async "changing the password"(browser, address, { right, changed }) {
    await browser.open(`${address}/admin/password_change/`);
    await submit(browser, { old_password: right, new_password1: changed, new_password2: changed }, "was changed");
    await logIn(browser, address, "admin", changed);
  },

  async "resetting the password by mail"(browser, address, { reset }) {
    await browser.open(`${address}/accounts/password_reset/`);
    await submit(browser, { email: "admin@example.com" }, "Password reset sent");
    await browser.open(mailedLink());
    await submit(browser, { new_password1: reset, new_password2: reset }, "Your password has been set");
    await logIn(browser, address, "admin", reset);
  },

  async "the new users log in"(browser, address, { other }) {
    for (const username of ["grace", "ada"]) await logIn(browser, address, username, other);
  },
};

testApplication({ ...(await startDjango("django")), flows, rules: 'presets = ["django"]', learnsIn: "firefox" });
