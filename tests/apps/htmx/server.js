// A small htmx application: `node server.js PORT DATA_FOLDER NODE_MODULES`. The page at /2 has htmx 2, and /4 has htmx 4.

import { readFileSync, writeFileSync } from "node:fs";
import http from "node:http";
import path from "node:path";
import { buffer } from "node:stream/consumers";

const [port, folder, modules] = process.argv.slice(2);
const isRight = (password) => password === readFileSync(path.join(folder, "password"), "utf8");

const page = (version) => `<!doctype html>
<title>Contacts</title>
<script src="/${version}/htmx.js"></script>
<table><tbody><tr><td>Ada</td></tr></tbody></table>
<button id="more" hx-get="/row" hx-target="tbody" hx-swap="beforeend">More</button>
<form hx-post="/login" hx-target="#account"><input type="password" name="password"><input type="submit"></form>
<div id="account"></div>`;

// These forms reach the page as a fragment, after a login.
const ACCOUNT = `<p>Welcome</p>
<form hx-put="/password" hx-target="#outcome">
  <input type="password" name="old"><input type="password" name="new"><input type="submit">
</form>
<form hx-post="/sign" hx-encoding="multipart/form-data" hx-target="#outcome">
  <input type="password" name="confirmation"><input type="file" name="document"><input type="submit">
</form>
<div id="outcome"></div>`;

const WRONG = "<p>Wrong password</p>";

const routes = {
  "GET /row": () => "<tr><td>Grace</td></tr>",
  "POST /login": (form) => (isRight(form.get("password")) ? ACCOUNT : WRONG),
  "PUT /password"(form) {
    if (!isRight(form.get("old"))) return WRONG;
    writeFileSync(path.join(folder, "password"), form.get("new"));
    return "<p>Password changed</p>";
  },
  async "POST /sign"(form) {
    if (!isRight(form.get("confirmation"))) return WRONG;
    writeFileSync(path.join(folder, "signed"), Buffer.from(await form.get("document").arrayBuffer()));
    return "<p>Document signed</p>";
  },
};
for (const version of [2, 4]) {
  routes[`GET /${version}`] = () => page(version);
  routes[`GET /${version}/htmx.js`] = () => readFileSync(path.join(modules, `htmx-${version}/dist/htmx.min.js`));
}

async function answer(request, response) {
  const { method, url, headers } = request;
  const route = routes[`${method} ${url}`];
  if (!route) return response.writeHead(404).end();
  const form = method === "GET" ? null : await new Response(await buffer(request), { headers }).formData();
  const type = url.endsWith(".js") ? "text/javascript" : "text/html; charset=utf-8";
  return response.writeHead(200, { "Content-Type": type }).end(await route(form));
}

http.createServer(answer).listen(port, "127.0.0.1");
