// Replicas of sealgate that share a key and a Redis, and a client that logs in through an ingress.

import { constants, createCipheriv, generateKeyPairSync, publicEncrypt, randomBytes } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import https from "node:https";
import path from "node:path";
import { text } from "node:stream/consumers";

import { freePort, isListening, startProcess } from "../browser/support/processes.js";
import { answers } from "../browser/support/servers.js";
import { fromManual, INGRESS_ADDRESS } from "./ingresses.js";

/** For a client at 127.0.0.1, Envoy would forward an address of its own. */
export const CLIENT_ADDRESS = "127.0.0.3";

/** Starts Redis. `startReplica` adds a sealgate before the port `upstream`, and `stop` ends them all. */
export async function startFleet(folder, upstream) {
  const redisPort = await freePort();
  const redis = startProcess("redis-server", ["--bind", "127.0.0.1", "--port", redisPort, "--save", ""], {
    cwd: folder,
  });
  await redis.until("Redis listens", () => isListening(redisPort));

  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  writeFileSync(path.join(folder, "login.pem"), privateKey.export({ type: "pkcs8", format: "pem" }));
  // The long times and the high rate keep a busy machine from failing a request.
  const settings = `${fromManual("toml")[0].replace("10.0.0.0/8", INGRESS_ADDRESS)}
    server.drain = "5m"
    server.workers = 1
    upstream = { url = "http://127.0.0.1:${upstream}", timeout = "5m" }
    key = { provider = "file", path = "login.pem" }
    nonces = { store = "redis://127.0.0.1:${redisPort}", timeout = "1m" }
    limits.client_per_minute = 1_000_000
    log = { access = true, format = "json" }
    decrypt = [{ path = "/login", fields = ["password"] }]
    page = [{ path = "/**" }]`;
  writeFileSync(path.join(folder, "sealgate.toml"), settings);

  const processes = [redis];
  return {
    async startReplica() {
      const [port, admin] = [await freePort(), await freePort()];
      const flags = ["serve", "--config", path.join(folder, "sealgate.toml"), "--listen", `127.0.0.1:${port}`];
      const env = { SEALGATE_ADMIN__LISTEN: `127.0.0.1:${admin}` };
      const replica = startProcess(process.env.GATE_BINARY, flags, { env });
      processes.push(replica);
      const isReady = () => answers(`http://127.0.0.1:${admin}/readyz`);
      await replica.until("sealgate is ready", isReady);
      return Object.assign(replica, { port, isReady });
    },
    stop: () => Promise.all(processes.map((started) => started.stop())),
  };
}

/** A client that trusts the certificate `ca`. It never repeats a request, so that it hides no failure. */
export function clientOf(port, ca) {
  const connection = { host: "127.0.0.1", port, ca, localAddress: CLIENT_ADDRESS, agent: false };
  const begin = (path, options) => https.request({ ...connection, path, ...options });
  const client = {
    begin,
    async send(path, { body, ...options } = {}) {
      const [response] = await once(begin(path, { method: body ? "POST" : "GET", ...options }).end(body), "response");
      return { status: response.statusCode, headers: response.headers, text: await text(response) };
    },
    /** Resolves to a form with a sealed password. */
    async seal(password) {
      const issued = await client.send("/_sealgate/challenge");
      if (issued.status !== 200) throw new Error(`the challenge got ${issued.status}`);
      const challenge = JSON.parse(issued.text).e2eEncryptionInformation;
      return String(new URLSearchParams({ password: envelope(challenge, password) }));
    },
    post: (path, body) => client.send(path, { body, headers: { "content-type": "application/x-www-form-urlencoded" } }),
  };
  return client;
}

function envelope({ publicKey, nonce }, password) {
  const [key, iv] = [randomBytes(32), randomBytes(12)];
  const cipher = createCipheriv("aes-256-gcm", key, iv).setAAD(Buffer.from(nonce));
  const sealed = Buffer.concat([cipher.update(password), cipher.final(), cipher.getAuthTag()]);
  const rsa = { key: Buffer.from(publicKey, "base64"), format: "der", type: "spki" };
  const wrapped = publicEncrypt({ ...rsa, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: "sha256" }, key);
  const base64 = (bytes) => bytes.toString("base64");
  return JSON.stringify({ password: base64(sealed), key: base64(wrapped), iv: base64(iv), nonce });
}
