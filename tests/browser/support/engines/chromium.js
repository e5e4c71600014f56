// Debian's chromium, through its chromium-driver.

import { freePort, isListening } from "../processes.js";
import { openSession } from "./webdriver.js";

const FLAGS = [
  "--headless",
  // The sandbox does not start for root, as in most containers.
  "--no-sandbox",
  "--disable-gpu",
  "--disable-dev-shm-usage",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  // Each test has an origin of its own, and a process for each would take most of the time.
  "--disable-site-isolation-trials",
  "--disable-features=OriginKeyedProcessesByDefault,SpareRendererForSitePerProcess,RenderDocument",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
];

/** The dialogs of the password manager would take the keyboard from the page. */
const PREFERENCES = { credentials_enable_service: false, "profile.password_manager_leak_detection": false };

export async function startChromium({ launch, capabilities }) {
  const port = await freePort();
  await launch("chromedriver", [`--port=${port}`]).until("chromedriver listens", () => isListening(port));
  const options = { binary: process.env.CHROMIUM ?? "/usr/bin/chromium", args: FLAGS, prefs: PREFERENCES };
  return openSession(port, { ...capabilities, "goog:chromeOptions": options });
}
