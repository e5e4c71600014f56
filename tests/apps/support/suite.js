// Runs one application's flows in each engine: without sealgate, behind it, and through `sealgate learn`.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import zlib from "node:zlib";

import { inEachEngine } from "../../browser/support/browser.js";
import { freePort, startProcess } from "../../browser/support/processes.js";
import { startGate, startTap } from "../../browser/support/servers.js";

/** Every password starts with the probe of `sealgate learn`. No escaping changes it, so the tap finds it anywhere. */
const PROBE = "SealProbe";

/** The user has `right` at first. The others are for flows that need more. */
export const PASSWORDS = Object.fromEntries(
  ["right", "wrong", "changed", "reset", "other"].map((name) => [name, `${PROBE}-${name} &=+%ä🔐`]),
);

/** The application keeps its files here. */
export const FOLDER = mkdtempSync(path.join(tmpdir(), "sealgate-app-"));

const servers = [];
after(async () => {
  for (const server of servers.reverse()) await server.stop();
  rmSync(FOLDER, { recursive: true, maxRetries: 10 });
});

/** Starts a part of the application, which runs until the suite ends, and resolves to it once `isReady`. */
export async function startServer(program, args, options, isReady) {
  const server = startProcess(program, args, options);
  servers.push(server);
  await server.until(`${program} is ready`, isReady);
  return server;
}

/**
 * Defines the tests of an application that listens on `port`.
 *
 * - `flows` are named functions of (browser, address, passwords). They run in order, and each builds on the last.
 * - `reset` puts the application's data back as it was before the flows.
 * - `rules` is the TOML that protects the application.
 * - `learnsIn` is the engine in which `sealgate learn` has to find such rules by itself.
 */
export function testApplication({ port, flows, reset = () => {}, rules, learnsIn }) {
  inEachEngine((browser) => {
    /** Runs all flows through a tap before `target`, and returns the names of those in which a password crossed it. */
    async function runFlows(target) {
      await reset();
      const tap = await startTap(target);
      const exposed = [];
      try {
        for (const [name, flow] of Object.entries(flows)) {
          await flow(browser, tap.url, PASSWORDS).catch((error) => {
            assert.fail(`${name}: ${error.stack}\n\nThe application's log:\n${servers.at(-1).output.slice(-3000)}`);
          });
          if (sawPassword(tap)) exposed.push(name);
          tap.reset();
        }
      } finally {
        // A page that stays open would go on sending requests, into the next run.
        await browser.open("about:blank").finally(tap.close);
      }
      return exposed;
    }

    async function runBehindSealgate(settings) {
      const gate = await startGate(port, settings);
      try {
        assert.deepEqual(await runFlows(gate.port), [], "the flows in which a password crossed the tap");
      } catch (error) {
        assert.fail(`${error.message}\n\nThe settings:\n${settings}\n\nsealgate's log:\n${gate.log().slice(-3000)}`);
      } finally {
        await gate.close();
      }
    }

    /** Runs all flows through `sealgate learn`, ends it as a user does, and checks its exit status. */
    async function runThroughLearn(flags, status) {
      const listenPort = await freePort();
      const args = ["learn", "--listen", `127.0.0.1:${listenPort}`, ...flags];
      const learn = startProcess(process.env.GATE_BINARY, args);
      try {
        await learn.until("sealgate learn is ready", () => learn.output.includes("Ctrl-C"));
        await runFlows(listenPort);
        learn.signal("SIGINT");
        assert.equal(await learn.exited, status, learn.output);
        for (const name of Object.keys(PASSWORDS)) assert.ok(!learn.output.includes(`${PROBE}-${name}`), learn.output);
      } finally {
        await learn.stop();
      }
    }

    test("without sealgate the flows work, and the tap sees passwords", async () => {
      assert.notDeepEqual(await runFlows(port), []);
    });

    test("behind sealgate the flows work, and the tap sees no password", () => runBehindSealgate(rules));

    if (browser.engine !== learnsIn) return;
    test("sealgate learn writes rules that protect the flows, and then proves it", async () => {
      const file = path.join(FOLDER, "learned.toml");
      await runThroughLearn(["--upstream", `http://127.0.0.1:${port}`, "--output", file], 1);
      await runBehindSealgate(readFileSync(file, "utf8"));
      await runThroughLearn(["--config", file], 0);
    });
  });
}

/** It looks into compressed responses too, since a page may send a password back. */
function sawPassword(tap) {
  const bodies = tap.streams.map((chunks) => Buffer.concat(chunks));
  const compressed = bodies.filter((body) => body[0] === 0x1f && body[1] === 0x8b);
  // The browser may have left a page before the end of a response.
  const unpack = (body) => zlib.gunzipSync(body, { finishFlush: zlib.constants.Z_SYNC_FLUSH });
  return tap.saw(PROBE) || compressed.some((body) => unpack(body).includes(PROBE));
}
