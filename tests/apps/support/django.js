// Starts the site in ../django_site, for the tests of Django and of django-allauth.

import { copyFileSync, readdirSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";

import { freePort, isListening } from "../../browser/support/processes.js";
import { tool } from "./steps.js";
import { FOLDER, PASSWORDS, startServer } from "./suite.js";

export const MEDIA = path.join(FOLDER, "media");
const MAIL = path.join(FOLDER, "mail");

/** `accounts` is the package whose views the site has below /accounts. */
export async function startDjango(accounts) {
  const port = await freePort();
  const args = [path.join(import.meta.dirname, "../django_site/serve.py"), FOLDER, port, accounts];
  const env = { DJANGO_SUPERUSER_PASSWORD: PASSWORDS.right, PYTHONUTF8: "1", PYTHONDONTWRITEBYTECODE: "1" };
  await startServer(tool("apps-django/bin/python"), args, { env }, () => isListening(port));

  const database = path.join(FOLDER, "db.sqlite3");
  copyFileSync(database, `${database}.new`);
  function reset() {
    copyFileSync(`${database}.new`, database);
    for (const folder of [MEDIA, MAIL]) rmSync(folder, { recursive: true, force: true });
  }
  return { port, reset };
}

/** The link in the only mail that the site has sent. */
export function mailedLink() {
  const [mail] = readdirSync(MAIL);
  return readFileSync(path.join(MAIL, mail), "utf8").match(/http:\S+/)[0];
}
