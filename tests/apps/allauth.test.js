// django-allauth's own pages, and its headless API as a single-page application uses it.

import assert from "node:assert/strict";

import { mailedLink, startDjango } from "./support/django.js";
import { openAsVisitor, sendJson, submit } from "./support/steps.js";
import { testApplication } from "./support/suite.js";

const SIGNED_IN = "Successfully signed in as ada";

async function logIn(browser, address, password, outcome = SIGNED_IN) {
  await openAsVisitor(browser, `${address}/accounts/login/`);
  await submit(browser, { login: "ada", password }, outcome);
}

async function callApi(browser, route, document) {
  const token = (await browser.cookies()).find(({ name }) => name === "csrftoken").value;
  return sendJson(browser, "POST", `/_allauth/browser/v1/${route}`, { "X-CSRFToken": token }, document);
}

const flows = {
  async "signing up"(browser, address, { right }) {
    await openAsVisitor(browser, `${address}/accounts/signup/`);
    await submit(browser, { username: "ada", email: "ada@example.com", password1: right, password2: right }, SIGNED_IN);
  },

  async "a wrong login, then the right one"(browser, address, { wrong, right }) {
    await logIn(browser, address, wrong, "are not correct");
    await submit(browser, { password: right }, SIGNED_IN);
  },

  async "confirming the password"(browser, address, { right }) {
    await browser.open(`${address}/accounts/reauthenticate/`);
    await submit(browser, { password: right }, "ada@example.com");
  },

  async "changing the password"(browser, address, { right, changed }) {
    await browser.open(`${address}/accounts/password/change/`);
    await submit(browser, { oldpassword: right, password1: changed, password2: changed }, "successfully changed");
    await logIn(browser, address, changed);
  },

  async "resetting the password by mail"(browser, address, { reset }) {
    await openAsVisitor(browser, `${address}/accounts/password/reset/`);
    await submit(browser, { email: "ada@example.com" }, "We have sent you an email");
    await browser.open(mailedLink());
    await submit(browser, { password1: reset, password2: reset }, "Your password is now changed");
  },

  async "a login and a change through the headless API"(browser, address, { wrong, reset, other }) {
    await openAsVisitor(browser, `${address}/accounts/login/`);
    assert.equal(await callApi(browser, "auth/login", { username: "ada", password: wrong }), 400);
    assert.equal(await callApi(browser, "auth/login", { username: "ada", password: reset }), 200);
    const change = { current_password: reset, new_password: other };
    assert.equal(await callApi(browser, "account/password/change", change), 200);
    await logIn(browser, address, other);
  },
};

testApplication({ ...(await startDjango("allauth")), flows, rules: 'presets = ["allauth"]', learnsIn: "webkit" });
