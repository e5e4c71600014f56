// WebKitGTK's MiniBrowser, through Debian's webkit2gtk-driver. It has no headless mode, so it gets a virtual screen.

import { existsSync, readdirSync } from "node:fs";

import { freePort, isListening } from "../processes.js";
import { PATIENCE } from "../wait.js";
import { openSession } from "./webdriver.js";

export async function startWebKit({ launch, capabilities }) {
  const screen = launch("Xvfb", ["-displayfd", 1, "-screen", 0, "1400x1100x24", "-nolisten", "tcp"]);
  const [display] = await screen.until("Xvfb names its display", () => screen.output.match(/^\d+$/m));

  const [inspector, port] = [await freePort(), await freePort()];
  const browser = launch("dbus-run-session", [findMiniBrowser(), "--automation", "--geometry=1280x900"], {
    DISPLAY: `:${display}`,
    WEBKIT_INSPECTOR_SERVER: `127.0.0.1:${inspector}`,
    WEBKIT_DISABLE_COMPOSITING_MODE: "1",
    NO_AT_BRIDGE: "1",
  });
  await browser.until("MiniBrowser listens", () => isListening(inspector));

  const driver = launch("WebKitWebDriver", ["--host=127.0.0.1", `--port=${port}`, `--target=127.0.0.1:${inspector}`]);
  await driver.until("WebKitWebDriver listens", () => isListening(port));
  // A session that is asked for while the browser is still starting is sometimes never answered.
  return openSession(port, capabilities, PATIENCE / 3);
}

/** It is in the folder of the machine's architecture. */
function findMiniBrowser() {
  const candidates = readdirSync("/usr/lib").map((folder) => `/usr/lib/${folder}/webkit2gtk-4.1/MiniBrowser`);
  return process.env.MINIBROWSER ?? candidates.find(existsSync) ?? "MiniBrowser";
}
