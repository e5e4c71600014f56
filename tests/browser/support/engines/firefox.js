// Debian's firefox-esr. Debian has no geckodriver, so this speaks Marionette, the protocol behind that driver.

import { writeFileSync } from "node:fs";
import net from "node:net";
import path from "node:path";

import { freePort } from "../processes.js";

export async function startFirefox({ launch, capabilities, home, proxyPort }) {
  const port = await freePort();
  const preferences = {
    "marionette.port": port,
    // Firefox calls home before a session could set the proxy.
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": proxyPort,
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": proxyPort,
    "network.proxy.allow_bypass": false,
    "network.proxy.failover_direct": false,
    "network.dns.disabled": true,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": false,
    "network.connectivity-service.enabled": false,
    "datareporting.policy.dataSubmissionEnabled": false,
    "dom.push.connection.enabled": false,
    // Starting processes would take most of the time.
    "fission.autostart": false,
    "dom.ipc.keepProcessesAlive.web": 1,
    "dom.ipc.processCount": 1,
    "dom.ipc.processPrelaunch.enabled": false,
  };
  const lines = Object.entries(preferences).map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`);
  writeFileSync(path.join(home, "user.js"), lines.join(""));

  const firefox = launch("firefox-esr", ["--headless", "--marionette", "--no-remote", "--profile", home]);
  const call = await firefox.until("Firefox greets", () => connect(port));
  await call("NewSession", { ...capabilities, proxy: undefined });
  return call;
}

/** Resolves to a function that runs a command, or to nothing if Firefox is not ready. */
function connect(port) {
  const socket = net.connect(port, "127.0.0.1").setNoDelay();
  const waiting = new Map();
  let lastId = 0;

  const call = (command, parameters = {}) =>
    new Promise((resolve, reject) => {
      if (socket.destroyed) throw new Error("Firefox hung up");
      waiting.set(++lastId, { resolve, reject });
      const message = JSON.stringify([0, lastId, `WebDriver:${command}`, parameters]);
      socket.write(`${Buffer.byteLength(message)}:${message}`);
    });
  const answer = ([, id, error, result]) => {
    const { resolve, reject } = waiting.get(id);
    waiting.delete(id);
    if (error) reject(new Error(`${error.error}: ${error.message}`));
    else resolve(result && "value" in result ? result.value : result);
  };

  return new Promise((resolve) => {
    // The first message is a greeting, and all others are answers.
    onMessage(socket, (message) => (Array.isArray(message) ? answer(message) : resolve(call)));
    socket.on("error", () => socket.destroy());
    socket.on("close", () => {
      resolve(undefined);
      for (const { reject } of waiting.values()) reject(new Error("Firefox hung up"));
    });
  });
}

/** A message is its length in bytes, a colon, and JSON. */
function onMessage(socket, handle) {
  let unread = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (let colon = unread.indexOf(":"); colon > 0; colon = unread.indexOf(":")) {
      const end = colon + 1 + Number(unread.toString("latin1", 0, colon));
      if (unread.length < end) return;
      handle(JSON.parse(unread.toString("utf8", colon + 1, end)));
      unread = unread.subarray(end);
    }
  });
}
