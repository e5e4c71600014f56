// Logins through nginx and through Envoy, each with TLS and HTTP/2 in front and two replicas behind.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, describe, test } from "node:test";

import { inEachEngine } from "../browser/support/browser.js";
import { startBackend } from "../browser/support/servers.js";
import { eventually } from "../browser/support/wait.js";
import { CLIENT_ADDRESS, clientOf, startFleet } from "./fleet.js";
import { INGRESS_ADDRESS, INGRESSES, makeCertificate } from "./ingresses.js";

const folder = mkdtempSync(path.join(tmpdir(), "sealgate-"));
makeCertificate(folder);

// The policy lets the script load only if sealgate adds the very host and port that the browser used.
const backend = await startBackend();
const headers = { "content-type": "text/html", "content-security-policy": "default-src 'none'" };
for (const action of ["/login", "/no-rule"]) {
  const form = `<form method="post" action="${action}"><input type="password" name="password"><button>Go</button></form>`;
  backend.files.set(`/page${action}`, { headers, body: `<!doctype html><title>Log in</title>${form}` });
}

const fleet = await startFleet(folder, backend.port);
const sites = [];
for (const [name, start] of Object.entries(INGRESSES)) {
  const replicas = [await fleet.startReplica(), await fleet.startReplica()];
  const ingress = await start(folder, portsOf(replicas));
  const client = clientOf(ingress.port, readFileSync(path.join(folder, "cert.pem")));
  sites.push({ name, replicas, ingress, client });
}

after(async () => {
  await Promise.all([fleet.stop(), ...sites.map(({ ingress }) => ingress.stop())]);
  backend.close();
  rmSync(folder, { recursive: true });
});

function portsOf(replicas) {
  return replicas.map((replica) => replica.port);
}

/** Waits for the line of sealgate's access log about a path, and returns the client's address in it. */
async function loggedClient(replicas, path) {
  const find = () => replicas.flatMap(({ output }) => output.split("\n")).find((line) => line.includes(`"${path}"`));
  return /"client":"([^"]+)"/.exec(await eventually(`sealgate logs ${path}`, find))[1];
}

inEachEngine((browser) => {
  for (const { name, ingress } of sites) {
    test(`a login through ${name} leaves no password in its log of bodies`, async () => {
      const submit = async (action, password) => {
        await browser.open(`https://127.0.0.1:${ingress.port}/page${action}`);
        await browser.fill("input", password);
        await browser.click("button");
        await browser.waitForText("Welcome");
        assert.equal(backend.requests.findLast(({ url }) => url === action).text, `password=${password}`);
      };
      const earlier = ingress.log().length;
      const [secret, control] = ["secret", "control"].map((word) => `${word}-${browser.engine}-${name}`);
      await submit("/login", secret);
      const cookie = (await browser.cookies()).find((cookie) => cookie.name === "sealgate");
      assert.equal(cookie.secure, true);
      await browser.clearCookies();
      await submit("/no-rule", control);

      await eventually("the log has the password that no rule covers", () => ingress.log().includes(control));
      const log = ingress.log().slice(earlier);
      assert.match(log, /^HTTP\/2(\.0)? POST \/login 200 password=%7B/m);
      assert.ok(!log.includes(secret));
    });
  }
});

for (const { name, replicas, ingress, client } of sites) {
  describe(name, () => {
    test("a client cannot forge its address, scheme or host", async () => {
      const forged = {
        "x-forwarded-for": "192.0.2.1",
        "x-forwarded-proto": "http",
        "x-forwarded-host": "forged.example",
        forwarded: "for=192.0.2.1;proto=http",
      };
      const get = (path) => client.send(path, { headers: { ...forged, accept: "text/html" } });

      await get("/who");
      assert.equal(await loggedClient(replicas, "/who"), CLIENT_ADDRESS);
      const seen = backend.requests.findLast(({ url }) => url === "/who").headers;
      assert.deepEqual(seen["x-forwarded-for"].split(/, ?/).slice(-2), [CLIENT_ADDRESS, INGRESS_ADDRESS]);
      assert.deepEqual([seen["x-forwarded-proto"], seen.host], ["https", `127.0.0.1:${ingress.port}`]);
      assert.deepEqual([seen["x-forwarded-host"], seen.forwarded], [undefined, undefined]);

      assert.match((await get("/_sealgate/challenge")).headers["set-cookie"][0], /; Secure/);
      const policy = (await get("/page/login")).headers["content-security-policy"];
      assert.ok(policy.includes(`connect-src 127.0.0.1:${ingress.port}/_sealgate/challenge`), policy);
    });

    test("a WebSocket and a large body pass", async () => {
      backend.once("upgrade", (_request, socket) => {
        socket.write("HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n");
        socket.on("error", () => socket.destroy()).pipe(socket);
      });
      const upgrade = client.begin("/socket", { headers: { connection: "Upgrade", upgrade: "websocket" } }).end();
      upgrade.on("response", ({ statusCode }) => upgrade.destroy(new Error(`the upgrade got ${statusCode}`)));
      const [, socket] = await once(upgrade, "upgrade");
      socket.write("ping");
      assert.equal(String(await once(socket, "data")), "ping");
      socket.destroy();

      assert.equal((await client.send("/upload", { body: Buffer.alloc(2 << 20, "x") })).status, 200);
      assert.equal(backend.requests.findLast(({ url }) => url === "/upload").bytes.length, 2 << 20);
    });

    test("no request fails while both replicas are replaced", async () => {
      const sealedBefore = await client.seal("before");
      // The ingress takes turns, so each replica gets one of these. The backend answers them only after the restart.
      const waiting = [];
      backend.routes.set("/slow", (response) => waiting.push(response));
      const slow = [client.post("/slow", "a=1"), client.post("/slow", "a=2")];
      await eventually("the backend has both slow requests", () => waiting.length === 2);

      const traffic = keepLoggingIn(client);
      const old = [...replicas];
      try {
        for (const [index, replica] of old.entries()) {
          await traffic.goesOn();
          replicas[index] = await fleet.startReplica();
          await ingress.routeTo(portsOf(replicas));
          replica.signal("SIGTERM");
          await replica.until("the replica drains", async () => !(await replica.isReady()));
        }
        await traffic.goesOn();
        assert.ok(old.every((replica) => replica.isRunning()));
      } finally {
        for (const response of waiting) response.end("late");
        await traffic.stop();
      }

      assert.deepEqual(traffic.failures, []);
      for (const answer of await Promise.all(slow)) assert.deepEqual([answer.status, answer.text], [200, "late"]);
      assert.deepEqual(await Promise.all(old.map((replica) => replica.exited)), [0, 0]);
      assert.equal((await client.post("/login", sealedBefore)).status, 200);
      await eventually("both new replicas serve", () =>
        replicas.every(({ output }) => output.includes(CLIENT_ADDRESS)),
      );
    });

    test("a replica that has crashed is passed over", async () => {
      replicas[0].signal("SIGKILL");
      await replicas[0].exited;
      const traffic = keepLoggingIn(client);
      await traffic.goesOn().finally(traffic.stop);
      assert.deepEqual(traffic.failures, []);
    });
  });
}

/** Logs in again and again, on three connections at a time. `goesOn` waits for twenty more logins. */
function keepLoggingIn(client) {
  const failures = [];
  let attempts = 0;
  let isStopped = false;
  const loop = async () => {
    for (; !isStopped && attempts < 100_000; attempts++) {
      const logIn = async () => (await client.post("/login", await client.seal("during"))).status;
      const outcome = await logIn().catch(String);
      if (outcome !== 200) failures.push(outcome);
    }
  };
  const loops = Promise.all([loop(), loop(), loop()]);
  return {
    failures,
    goesOn() {
      const goal = attempts + 20;
      return eventually("logins go on", () => attempts >= goal);
    },
    stop() {
      isStopped = true;
      return loops;
    },
  };
}
