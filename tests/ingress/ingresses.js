// nginx and Envoy, set up with the lines of docs/ingress.md. All else here is TLS, addresses and a log of bodies.

import { execFileSync } from "node:child_process";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import path from "node:path";

import { freePort, isListening, startProcess } from "../browser/support/processes.js";

/** An ingress connects from this address, so that sealgate can tell it from its clients. */
export const INGRESS_ADDRESS = "127.0.0.2";

/** The manual's code blocks in one language. */
export function fromManual(language) {
  const page = readFileSync(new URL("../../docs/ingress.md", import.meta.url), "utf8");
  return [...page.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map((match) => match[1]);
}

/** Writes cert.pem and key.pem, for 127.0.0.1. */
export function makeCertificate(folder) {
  const key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem";
  const subject = "-subj /CN=ingress -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", `req -x509 -days 2 -out cert.pem ${key} ${subject}`.split(" "), {
    cwd: folder,
    stdio: "pipe",
  });
}

/**
 * Each starts before the replicas on `ports`. `routeTo` changes that list, and resolves when the change is in force.
 * `log` has a line for each request, with its protocol, method, path, status and body.
 */
export const INGRESSES = { nginx: startNginx, Envoy: startEnvoy };

async function startNginx(folder, ports) {
  const port = await freePort();
  const [inHttp, inServer] = fromManual("nginx");
  const configure = (ports) => {
    const servers = ports.map((port) => `server 127.0.0.1:${port};\n`).join("");
    const folders = ["client_body", "proxy", "fastcgi", "scgi", "uwsgi"].map((kind) => `${kind}_temp_path ${kind};`);
    // Started by root, the workers would run as a user who may not enter the folder.
    const settings = `${process.getuid() === 0 ? "user root;" : ""}
      daemon off;
      pid nginx.pid;
      error_log stderr notice;
      events {}
      http {
        ${folders.join("\n")}
        log_format bodies escape=none '$server_protocol $request_method $request_uri $status $request_body';
        access_log nginx.log bodies;
        proxy_bind ${INGRESS_ADDRESS};
        ${inHttp.replace(/(\s*server .*;)+/, servers)}
        server {
          listen 127.0.0.1:${port} ssl http2;
          ssl_certificate cert.pem;
          ssl_certificate_key key.pem;
          ${inServer}
        }
      }`;
    writeFileSync(path.join(folder, "nginx.conf"), settings);
  };
  configure(ports);
  // Debian installs it in a folder that is only on root's PATH.
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const nginx = startProcess("nginx", ["-p", `${folder}/`, "-c", "nginx.conf"], { env });
  await nginx.until("nginx listens", () => isListening(port));
  const retiredWorkers = () => nginx.output.split("gracefully shutting down").length;
  return {
    port,
    stop: nginx.stop,
    log: () => readFileSync(path.join(folder, "nginx.log"), "utf8"),
    async routeTo(ports) {
      const before = retiredWorkers();
      configure(ports);
      nginx.signal("SIGHUP");
      await nginx.until("nginx has reloaded", () => retiredWorkers() > before);
    },
  };
}

async function startEnvoy(folder, ports) {
  const [port, admin] = [await freePort(), await freePort()];
  // Envoy takes a new list when a file is moved to this name, as it would from a control plane.
  const listReplicas = (ports) => {
    const endpoints = [{ lb_endpoints: ports.map((port) => ({ endpoint: { address: loopback(port) } })) }];
    const list = { "@type": `${TYPES}.config.endpoint.v3.ClusterLoadAssignment`, cluster_name: "sealgate", endpoints };
    writeFileSync(path.join(folder, "draft.json"), JSON.stringify({ resources: [list] }));
    renameSync(path.join(folder, "draft.json"), path.join(folder, "replicas.json"));
  };
  listReplicas(ports);
  writeFileSync(path.join(folder, "envoy.yaml"), envoySettings(folder, port, admin));
  const flags = "--config-path envoy.yaml --concurrency 1 --disable-hot-restart --file-flush-interval-msec 100";
  const envoy = startProcess(process.env.ENVOY, flags.split(" "), { cwd: folder });
  const ask = (route) =>
    fetch(`http://127.0.0.1:${admin}${route}`).then(
      (response) => response.text(),
      () => "",
    );
  await envoy.until("Envoy is ready", async () => (await ask("/ready")).startsWith("LIVE"));
  return {
    port,
    stop: envoy.stop,
    log: () => readFileSync(path.join(folder, "envoy.log"), "utf8"),
    async routeTo(ports) {
      listReplicas(ports);
      await envoy.until("Envoy has the new list", async () => {
        const known = await ask("/clusters");
        return ports.every((port) => known.includes(`127.0.0.1:${port}::`));
      });
    },
  };
}

const TYPES = "type.googleapis.com/envoy";

const loopback = (port) => ({ socket_address: { address: "127.0.0.1", port_value: port } });

/** Envoy's access log has no field for a body, so this filter puts those of forms where the log can read them. */
const KEEP_BODY = `function envoy_on_request(request)
  local type = request:headers():get("content-type") or ""
  local body = type:find("urlencoded") and request:body()
  if body then request:streamInfo():dynamicMetadata():set("log", "body", body:getBytes(0, body:length())) end
end`;

function envoySettings(folder, port, admin) {
  const [inManager, inCluster] = fromManual("yaml");
  const indented = (text, width) => text.replaceAll("\n", `\n${" ".repeat(width)}`);
  const line = "%PROTOCOL% %REQ(:METHOD)% %REQ(:PATH)% %RESPONSE_CODE% %DYNAMIC_METADATA(log:body)%\n";
  return `
node: { id: ingress, cluster: ingress }
admin: { address: ${JSON.stringify(loopback(admin))} }
static_resources:
  listeners:
    - address: ${JSON.stringify(loopback(port))}
      filter_chains:
        - transport_socket:
            name: tls
            typed_config:
              "@type": ${TYPES}.extensions.transport_sockets.tls.v3.DownstreamTlsContext
              common_tls_context:
                alpn_protocols: [h2, http/1.1]
                tls_certificates: [{ certificate_chain: { filename: cert.pem }, private_key: { filename: key.pem } }]
          filters:
            - name: http
              typed_config:
                "@type": ${TYPES}.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: ingress
                ${indented(inManager, 16)}
                access_log:
                  - name: bodies
                    typed_config:
                      "@type": ${TYPES}.extensions.access_loggers.file.v3.FileAccessLog
                      path: envoy.log
                      log_format: { text_format_source: { inline_string: ${JSON.stringify(line)} } }
                http_filters:
                  - name: bodies
                    typed_config:
                      "@type": ${TYPES}.extensions.filters.http.lua.v3.Lua
                      default_source_code: { inline_string: ${JSON.stringify(KEEP_BODY)} }
                  - name: router
                    typed_config: { "@type": ${TYPES}.extensions.filters.http.router.v3.Router }
  clusters:
    - name: sealgate
      type: EDS
      eds_cluster_config: { eds_config: { path_config_source: { path: ${JSON.stringify(`${folder}/replicas.json`)} } } }
      upstream_bind_config: { source_address: { address: ${INGRESS_ADDRESS}, port_value: 0 } }
      ${indented(inCluster, 6)}
`;
}
