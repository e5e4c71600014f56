// The demo's page shows what really happens. With PICTURE=docs/demo.png, Chromium also takes the README's picture.

import assert from "node:assert/strict";
import { test } from "node:test";

import { inEachEngine } from "./support/browser.js";
import { freePort, startProcess } from "./support/processes.js";
import { answers, startTap } from "./support/servers.js";

const PASSWORD = "correct-horse";

/** Opens the page of a demo of its own, through a tap. */
async function open(context, browser) {
  const port = await freePort();
  const demo = startProcess(process.env.GATE_BINARY, ["demo", "--listen", `127.0.0.1:${port}`]);
  const tap = await startTap(port);
  context.after(() => Promise.all([tap.close(), demo.stop()]));
  await demo.until("the demo answers", () => answers(`http://127.0.0.1:${port}/_sealgate/challenge`));
  await browser.open(`${tap.url}/`);
  const press = async (label, outcome) => {
    await browser.click("button", label);
    await browser.waitFor((outcome) => document.getElementById("answers").textContent.includes(outcome), outcome);
  };
  const shown = (selector) =>
    browser.evaluate((selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent), selector);
  return { demo, tap, press, shown };
}

inEachEngine((browser) => {
  test("a login crosses the network sealed, arrives plain, and cannot be replayed", async (context) => {
    const { tap, press, shown } = await open(context, browser);
    await press("Seal and log in", "You are logged in.");
    const [request] = await shown("#network");
    const body = request.replace("POST /login\n\n", "");
    assert.ok(tap.text().includes(body) && !body.includes(PASSWORD));
    assert.deepEqual(await shown("#backend mark"), [`"${PASSWORD}"`]);

    const { kem, for: place } = JSON.parse(JSON.parse(body).password);
    assert.deepEqual(
      [kem, place],
      [browser.engine === "chromium" ? "MLKEM768-X25519" : "X25519", "POST /login password"],
    );
    assert.deepEqual(await shown("#facts code"), [kem, place]);

    await press("Replay", "400 E2EE_NONCE_INVALID");
    assert.equal(tap.text().split(body).length - 1, 2);
    if (process.env.PICTURE && browser.engine === "chromium") {
      const metrics = { width: 1280, height: 800, deviceScaleFactor: 1.5, mobile: false };
      await browser.call("POST goog/cdp/execute", { cmd: "Emulation.setDeviceMetricsOverride", params: metrics });
      await browser.screenshot(process.env.PICTURE);
    }
  });

  test("a change seals both passwords, and shows them as text", async (context) => {
    const { press, shown } = await open(context, browser);
    const chosen = '<b>"new"</b> ä🔐';
    await browser.click("label", "Change password");
    await browser.fill("[data-field=newPassword]", chosen);
    await press("Seal both and change", "Your password is changed.");
    const [request] = await shown("#network");
    assert.ok(!request.includes(PASSWORD) && !request.includes("<b>"));
    assert.deepEqual((await shown("#backend mark")).map(JSON.parse), [PASSWORD, chosen]);

    await browser.click("label", "Log in");
    await press("Seal and log in", "You are logged in.");
    await browser.type("[data-field=password]", PASSWORD);
    await press("Seal and log in", "Wrong user name or password.");
    assert.deepEqual(await shown("#backend mark"), [`"${PASSWORD}"`]);
  });

  test("it fits a phone, and says when the demo has ended", async (context) => {
    const { demo, press } = await open(context, browser);
    await press("Seal and log in", "You are logged in.");
    // No window can be made as narrow as a phone, but a frame can.
    const overflow = await browser.evaluate(async () => {
      const frame = Object.assign(document.createElement("iframe"), { src: "/", width: 320, height: 3000 });
      await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
      frame.contentDocument.querySelector("main").replaceWith(document.querySelector("main").cloneNode(true));
      const { scrollWidth, clientWidth } = frame.contentDocument.documentElement;
      frame.remove();
      return scrollWidth - clientWidth;
    });
    assert.equal(overflow, 0);
    await demo.stop();
    await press("Seal and log in", "Is the demo still running?");
  });
});
