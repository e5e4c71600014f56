// What runs behind the browser: the tap, sealgate and a scripted backend.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import http from "node:http";
import { tmpdir } from "node:os";
import path from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

export const PATIENCE = 60_000;

export async function eventually(what, condition) {
  for (const deadline = Date.now() + PATIENCE; Date.now() < deadline; await sleep(25)) {
    const result = await condition();
    if (result) return result;
  }
  assert.fail(`never happened: ${what}`);
}

export async function freePort() {
  const server = await listen(() => {});
  await once(server.close(), "close");
  return server.port;
}

export const answers = (url) =>
  fetch(url).then(
    (response) => response.ok,
    () => false,
  );

/** The binary under test, before `upstream`. */
export async function startGate(upstream, settings, flags = []) {
  const folder = mkdtempSync(path.join(tmpdir(), "sealgate-"));
  const [port, admin] = [await freePort(), await freePort()];
  const file = path.join(folder, "sealgate.toml");
  writeFileSync(file, `admin.listen = "127.0.0.1:${admin}"\nlog.level = "error"\n${settings}`);
  const options = ["--config", file, "--listen", `127.0.0.1:${port}`, "--upstream", `http://127.0.0.1:${upstream}`];
  const child = spawn(process.env.GATE_BINARY, ["serve", ...options, ...flags], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  await eventually("sealgate is ready", () => {
    assert.equal(child.exitCode, null, "sealgate ended");
    return answers(`http://127.0.0.1:${admin}/readyz`);
  });
  return {
    port,
    close() {
      child.kill("SIGKILL");
      rmSync(folder, { recursive: true });
    },
  };
}

/** Relays to `port`, and records the bytes of both directions. `fault` may answer a request in place of sealgate. */
export async function startTap(port) {
  const tap = await listen(async (request, response) => {
    const { method, url, headers } = request;
    tap.requests.push(`${method} ${url}`);
    if (await tap.fault?.(request, response)) return;
    const onward = http.request({ host: "127.0.0.1", port, method, path: url, headers }, (answer) => {
      tap.record(answer);
      answer.pipe(response.writeHead(answer.statusCode, answer.rawHeaders));
    });
    request.pipe(onward.on("error", () => response.destroy()));
  });
  tap.record = (stream) => stream.on("data", (chunk) => tap.chunks.push(chunk));
  tap.reset = () => Object.assign(tap, { chunks: [], requests: [], fault: undefined });
  tap.saw = (text) => Buffer.concat(tap.chunks).includes(text);
  return tap.on("connection", tap.record).reset();
}

/** Serves `files`, and records every other request. */
export async function startBackend() {
  const backend = await listen(async (request, response) => {
    const { method, url, headers } = request;
    const file = method === "GET" && backend.files.get(url);
    if (file) return response.writeHead(200, file.headers).end(file.body);
    if (url === "/favicon.ico") return response.writeHead(404).end();
    const bytes = await buffer(request);
    const entries = async () => [...(await new Response(bytes, { headers }).formData())];
    backend.requests.push({ method, url, headers, text: bytes.toString(), entries });
    return response.writeHead(backend.status, { "content-type": "text/html" }).end("<h1>Welcome</h1>");
  });
  backend.reset = () => Object.assign(backend, { files: new Map(), requests: [], status: 200 });
  return backend.reset();
}

async function listen(handler) {
  const server = http.createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  // An open connection must not keep a finished test alive.
  server.on("connection", (socket) => socket.unref());
  return Object.assign(server, { port: server.address().port });
}
