// A page with short names for the ways in which a script sends a request.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

import { FORM, PASSWORD } from "../support/stage.js";

export const JQUERY = readFileSync(createRequire(import.meta.url).resolve("jquery"));

const HELPERS = `<script>
  var post = (body, headers, url = "/login") => fetch(url, { method: "POST", body, headers });
  var JSON_TYPE = { "Content-Type": "application/json" };
  var json = () => JSON.stringify({ user: "bob", password: pw.value });
  var data = () => new FormData(document.forms[0]);
  var bytesOf = (text) => String.fromCharCode(...new TextEncoder().encode(text));
  var xhr = (body, headers = {}, { open = ["post", "/login"], type = "", then } = {}) => new Promise((resolve) => {
    const request = new XMLHttpRequest(), events = [];
    for (const name of ["readystatechange", "loadstart", "load", "error", "abort", "loadend"]) {
      request["on" + name] = () => events.push(name === "readystatechange" ? request.readyState : name);
    }
    // How often a request reports that it is loading depends on the network.
    const once = () => events.filter((event, index) => event !== 3 || events[index - 1] !== 3);
    request.addEventListener("loadend", () => resolve([request.status, ...once()]));
    request.open(...open);
    request.responseType = type;
    for (const header of Object.entries(headers)) request.setRequestHeader(...header);
    request.send(body);
    then?.(request);
  });
</script>`;

/** What `xhr` resolves to after a plain request: its status and its events. */
export const ONE_REQUEST = [200, 1, "loadstart", 2, 3, 4, "load", "loadend"];

/** Opens the page, fills in the password, and evaluates an expression there. */
export async function run(scene, code) {
  scene.serve("/jquery.js", JQUERY, { "content-type": "text/javascript" });
  await scene.open(`${FORM}${HELPERS}${/\$[.(]/.test(code) ? '<script src="/jquery.js"></script>' : ""}`);
  await scene.browser.fill("#pw", PASSWORD);
  return evaluate(scene, code);
}

/** A response comes back as its status. */
export const evaluate = (scene, code) =>
  scene.browser.evaluate(`Promise.resolve(${code}).then((got) => (got instanceof Response ? got.status : got))`);
