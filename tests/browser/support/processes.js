// Child processes that never outlive the tests, and ports for them.

import { spawn } from "node:child_process";
import { once } from "node:events";
import net from "node:net";

import { eventually } from "./wait.js";

// A shell ends the whole process group when our end of descriptor 3 closes, which also happens if Node is killed.
const SUPERVISOR = `(trap "" TERM; read -r _ <&3; kill -TERM 0; sleep 0.5; kill -KILL 0) >/dev/null 2>&1 &
exec "$@" 3<&-`;

/** Starts a program. `env` is added to ours. `stop` ends the program and all that it has started. */
export function startProcess(program, args = [], { env, cwd } = {}) {
  const options = { env: { ...process.env, ...env }, cwd, detached: true, stdio: ["ignore", "pipe", "pipe", "pipe"] };
  const child = spawn("sh", ["-c", SUPERVISOR, "sh", program, ...args.map(String)], options);
  const exited = once(child, "exit").then(([code]) => code);
  const supervisor = child.stdio[3].resume();
  const groupEnded = new Promise((resolve) => supervisor.on("error", resolve).on("close", resolve));
  const started = {
    /** The end of what it has written, to both streams. */
    output: "",
    /** Resolves to the exit status. */
    exited,
    isRunning: () => child.exitCode === null && child.signalCode === null,
    signal: (name) => child.kill(name),
    /** As `eventually`, but it fails at once if the program ends. */
    until: (what, condition) =>
      eventually(
        () => `${what}\n${started.output}`,
        () => {
          if (!started.isRunning()) throw new Error(`${program} ended\n${started.output}`);
          return condition();
        },
      ),
    async stop() {
      supervisor.end();
      await Promise.all([exited, groupEnded]);
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => (started.output = (started.output + text).slice(-100_000)));
  }
  return started;
}

export async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Resolves to whether something accepts connections on a loopback port. */
export const isListening = (port) =>
  new Promise((resolve) => {
    const socket = net.connect(port, "127.0.0.1");
    socket.on("connect", () => resolve(Boolean(socket.destroy()))).on("error", () => resolve(false));
  });
