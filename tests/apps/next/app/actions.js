"use server";

import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";

const stored = (name) => path.join(/* turbopackIgnore: true */ process.env.DATA_FOLDER, name);
const isRight = async (password) => password === (await readFile(stored("password"), "utf8"));

export async function logIn(previous, form) {
  return (await isRight(form.get("password"))) ? "Welcome" : "Wrong password";
}

export async function changePassword(previous, form) {
  if (!(await isRight(form.get("current")))) return "Wrong password";
  await writeFile(stored("password"), form.get("next"));
  return "Password changed";
}

export async function signDocument(previous, form) {
  if (!(await isRight(form.get("confirmation")))) return "Wrong password";
  await writeFile(stored("signed"), Buffer.from(await form.get("document").arrayBuffer()));
  return "Document signed";
}
