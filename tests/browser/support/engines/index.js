// Starts an engine with a home folder of its own, and with no way to reach anything but loopback.

import { mkdtempSync, rmSync } from "node:fs";
import http from "node:http";
import { tmpdir } from "node:os";
import path from "node:path";

import { startProcess } from "../processes.js";
import { listen } from "../servers.js";
import { PATIENCE } from "../wait.js";
import { startChromium } from "./chromium.js";
import { startFirefox } from "./firefox.js";
import { startWebKit } from "./webkit.js";

const STARTERS = { chromium: startChromium, firefox: startFirefox, webkit: startWebKit };

/** The engines to test: all, or those that the variable ENGINES lists, with commas between them. */
export const ENGINES = process.env.ENGINES?.split(",") ?? Object.keys(STARTERS);

/** A name for 127.0.0.1 that is not a secure context. */
export const INSECURE_HOST = "insecure.test";

/** Resolves to `call`, which runs a WebDriver command, and `stop`. */
export async function startEngine(name) {
  const home = mkdtempSync(path.join(tmpdir(), `${name}-`));
  const proxy = await startProxy();
  const processes = [];
  const launch = (program, args, env) => {
    processes.push(startProcess(program, args, { env: { HOME: home, TMPDIR: home, ...env } }));
    return processes.at(-1);
  };
  const stop = async () => {
    await Promise.all(processes.map((started) => started.stop()));
    proxy.close();
    rmSync(home, { recursive: true, force: true, maxRetries: 10 });
  };
  const address = `127.0.0.1:${proxy.port}`;
  const capabilities = {
    acceptInsecureCerts: true,
    unhandledPromptBehavior: "accept",
    timeouts: { script: PATIENCE, pageLoad: PATIENCE },
    proxy: { proxyType: "manual", httpProxy: address, sslProxy: address, noProxy: ["127.0.0.1", "localhost"] },
  };
  try {
    return { call: await STARTERS[name]({ launch, capabilities, home, proxyPort: proxy.port }), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Browsers ask this proxy for every host but loopback. It refuses all except INSECURE_HOST. */
function startProxy() {
  return listen((request, response) => {
    const { method, headers } = request;
    const url = new URL(request.url, "http://unknown");
    if (url.hostname !== INSECURE_HOST) return response.destroy();
    const target = { host: "127.0.0.1", port: url.port, path: url.pathname + url.search, method, headers };
    const onward = http.request(target, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
    request.pipe(onward.on("error", () => response.destroy()));
  });
}
