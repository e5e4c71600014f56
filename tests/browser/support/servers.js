// What runs behind the browser: the tap, sealgate and a scripted backend.

import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import http from "node:http";
import net from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import { buffer } from "node:stream/consumers";

import { freePort, startProcess } from "./processes.js";
import { withRestarts } from "./wait.js";

export { freePort } from "./processes.js";
export { eventually, PATIENCE } from "./wait.js";

/** Resolves to whether a GET succeeds. */
export const answers = (url) =>
  fetch(url).then(
    (response) => response.ok,
    () => false,
  );

/** Starts the binary under test before the port `upstream`. `settings` is TOML. */
export const startGate = (upstream, settings = "", flags = []) =>
  withRestarts(() => tryGate(upstream, settings, flags));

async function tryGate(upstream, settings, flags) {
  const folder = mkdtempSync(path.join(tmpdir(), "sealgate-"));
  const [port, admin] = [await freePort(), await freePort()];
  const file = path.join(folder, "sealgate.toml");
  writeFileSync(file, settings);
  const options = ["--config", file, "--listen", `127.0.0.1:${port}`, "--upstream", `http://127.0.0.1:${upstream}`];
  const env = { SEALGATE_ADMIN__LISTEN: `127.0.0.1:${admin}` };
  const gate = startProcess(process.env.GATE_BINARY, ["serve", ...options, ...flags], { env });
  const close = async () => {
    gate.signal("SIGKILL");
    await gate.stop();
    rmSync(folder, { recursive: true });
  };
  try {
    await gate.until("sealgate is ready", () => answers(`http://127.0.0.1:${admin}/readyz`));
  } catch (error) {
    await close();
    throw error;
  }
  const metrics = async () => (await fetch(`http://127.0.0.1:${admin}/metrics`)).text();
  return { port, log: () => gate.output, metrics, close };
}

/** Relays to `port`, and records both directions. `fault` may answer a request in place of what is behind the tap. */
export async function startTap(port) {
  const record = (stream) => {
    const chunks = [];
    tap.streams.push(chunks);
    stream.on("data", (chunk) => chunks.push(chunk));
  };
  const tap = await listen(async (request, response) => {
    const { method, url, rawHeaders: headers } = request;
    tap.requests.push(`${method} ${url}`);
    if (await tap.fault?.(request, response)) return;
    const onward = http.request({ host: "127.0.0.1", port, method, path: url, headers, agent: false }, (answer) => {
      record(answer);
      tap.streams.push([Buffer.from(answer.rawHeaders.join("\n"), "latin1")]);
      answer.on("error", () => response.destroy()).pipe(response.writeHead(answer.statusCode, answer.rawHeaders));
    });
    response.on("close", () => onward.destroy());
    request.pipe(onward.on("error", () => response.destroy()));
  });
  tap.on("connection", record).on("upgrade", ({ method, url, headers }, near, early) => {
    tap.requests.push(`${method} ${url}`);
    const far = net.connect(port, "127.0.0.1");
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    far.write(`${method} ${url} HTTP/1.1\r\n${lines.join("")}\r\n`);
    far.write(early);
    record(far);
    near.on("error", () => far.destroy()).on("close", () => far.destroy());
    near.pipe(far.on("error", () => near.destroy())).pipe(near);
  });
  return Object.assign(tap, {
    streams: [],
    requests: [],
    /** Everything that has crossed, one character for each byte. */
    text: () => tap.streams.map((chunks) => Buffer.concat(chunks).toString("latin1")).join("\n"),
    /** Whether an ASCII text has crossed, as it is or in base64. */
    saw: (text) => spellings(text).some((spelling) => tap.text().includes(spelling)),
    reset() {
      for (const chunks of tap.streams) chunks.length = 0;
      return Object.assign(tap, { requests: [], fault: undefined });
    },
  });
}

/** Serves `files`, answers `routes` by a function each, and records the requests that are not for files or `isStray`. */
export async function startBackend() {
  const backend = await listen(async (request, response) => {
    const { method, url, headers } = request;
    const file = method === "GET" && backend.files.get(url);
    if (file) return response.writeHead(200, file.headers).end(file.body);
    if (url === "/favicon.ico" || backend.isStray?.(request)) return response.writeHead(404).end();
    const bytes = await buffer(request).catch(() => null);
    if (!bytes) return response.destroy();
    const entries = async () => [...(await new Response(bytes, { headers }).formData())];
    backend.requests.push({ method, url, headers, bytes, text: bytes.toString(), entries });
    if (backend.routes.has(url)) return backend.routes.get(url)(response);
    return response.writeHead(backend.status, { "content-type": "text/html" }).end("<h1>Welcome</h1>");
  });
  backend.reset = () => Object.assign(backend, { files: new Map(), routes: new Map(), requests: [], status: 200 });
  return backend.reset();
}

/** An HTTP server on a free loopback port. `close` also ends its connections. */
export async function listen(handler) {
  const server = http.createServer({ maxHeaderSize: 65536, keepAliveTimeout: 0 }, handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  const { port } = server.address();
  const close = () => {
    http.Server.prototype.close.call(server);
    for (const socket of sockets) socket.destroy();
  };
  return Object.assign(server, { port, url: `http://127.0.0.1:${port}`, close });
}

/** A text as it is, and the part of its base64 that is the same wherever it stands, at each of the three offsets. */
function spellings(text) {
  const wholeGroups = (rest) => btoa(rest.slice(0, rest.length - (rest.length % 3)));
  return [text, ...[0, 1, 2].map((skip) => wholeGroups(text.slice(skip))).filter((encoded) => encoded.length >= 8)];
}
