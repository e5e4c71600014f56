// A real Django with its stock admin and auth views, behind `--preset django`. Each test builds on the one before.

import { spawn } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after } from "node:test";

import { answers, eventually, freePort } from "./support/servers.js";
import { PASSWORD, stage } from "./support/stage.js";

const folder = mkdtempSync(path.join(tmpdir(), "django-"));
const port = await freePort();
const django = spawn(process.env.DJANGO_PYTHON, [path.join(import.meta.dirname, "django_site.py"), folder, port], {
  env: { DJANGO_SUPERUSER_PASSWORD: PASSWORD, PYTHONUTF8: "1" },
  stdio: "ignore",
});
after(() => {
  django.kill();
  rmSync(folder, { recursive: true });
});
await eventually("Django answers", () => answers(`http://127.0.0.1:${port}/admin/login/`));

const test = await stage({ settings: "", flags: ["--preset", "django"], upstream: port });
const [CHANGED, RESET, ADDED, SET] = ["changed", "reset", "added", "set"].map((word) => `${word} ${PASSWORD}`);

/** Opens a page, fills in its form, presses Enter and waits for `outcome`. */
async function submit(page, url, fields, outcome) {
  await page.goto(url);
  for (const [name, value] of Object.entries(fields)) await page.fill(`[name=${name}]`, value);
  await page.keyboard.press("Enter");
  await page.getByText(outcome).first().waitFor();
}

const logIn = (page, password) => submit(page, "/admin/", { username: "admin", password }, "Site administration");

test("a wrong password, then the right one", async ({ page }) => {
  await submit(page, "/admin/", { username: "admin", password: CHANGED }, "Please enter the correct username");
  await page.fill("[name=password]", PASSWORD);
  await page.click("[type=submit]");
  await page.getByText("Site administration").waitFor();
});

test("changing the password", async ({ page }) => {
  await logIn(page, PASSWORD);
  const fields = { old_password: PASSWORD, new_password1: CHANGED, new_password2: CHANGED };
  await submit(page, "/admin/password_change/", fields, "Your password was changed");
});

test("logging in at /accounts with the changed password", async ({ page }) => {
  await submit(page, "/accounts/login/", { username: "admin", password: CHANGED }, "Site administration");
});

test("resetting the password by mail", async ({ page }) => {
  await submit(page, "/accounts/password_reset/", { email: "admin@example.com" }, "Password reset sent");
  const mail = readFileSync(path.join(folder, "mail", readdirSync(path.join(folder, "mail"))[0]), "utf8");
  const [link] = mail.match(/\/accounts\/reset\/\S+/);
  await submit(page, link, { new_password1: RESET, new_password2: RESET }, "Your password has been set");
  await logIn(page, RESET);
});

test("adding a user, and setting her password", async ({ page }) => {
  const logInAsAda = (password) => submit(page, "/accounts/login/", { username: "ada", password }, "not authorized");
  await logIn(page, RESET);
  await submit(page, "/admin/auth/user/add/", { username: "ada", password1: ADDED, password2: ADDED }, "was added");
  await logInAsAda(ADDED);
  await logIn(page, RESET);
  await submit(page, "/admin/auth/user/2/password/", { password1: SET, password2: SET }, "changed successfully");
  await logInAsAda(SET);
});
