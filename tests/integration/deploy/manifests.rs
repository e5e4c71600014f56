//! What the Kustomize bases and the chart have in common: they are valid for Kubernetes, and right for the binary.

use std::fs;

use serde_json::{Value, json};

use super::objects::{Objects, PROBES, list, named, text};
use super::pod;
use crate::fleet::parts::Redis;
use crate::support::{Authority, Backend, Kms, PASSWORD, isolated, multipart, run, tool};

#[test]
#[ignore = "needs kubectl, Helm and kubernetes-validate: use tests/run"]
fn they_match_the_schemas_of_the_oldest_and_newest_kubernetes() {
    let every_option = json!({
        "ipv6": true,
        "image": {"digest": format!("sha256:{}", "0".repeat(64))},
        "imagePullSecrets": [{"name": "registry"}],
        "commonLabels": {"team": "identity"},
        "podAnnotations": {"example.com/scrape": "false"},
        "podSecurityContext": {"fsGroup": 65532},
        "priorityClassName": "high",
        "nodeSelector": {"kubernetes.io/os": "linux"},
        "tolerations": [{"key": "spot", "operator": "Exists"}],
        "extraEnv": [{"name": "SEALGATE_LOG__LEVEL", "value": "debug"}],
        "extraEnvFrom": [{"secretRef": {"name": "aws"}}],
        "extraVolumes": [{"name": "hsm", "emptyDir": {}}],
        "extraVolumeMounts": [{"name": "hsm", "mountPath": "/opt/hsm"}],
        "networkPolicy": {"enabled": true, "backend": {"port": 8443}, "extraEgress": [{"ports": [{"port": 1792}]}]},
    });
    let all = Objects::of_each_kind().into_iter().chain([Objects::from_chart("secrets", every_option)]);
    // The schemas of other projects' resources do not come with Kubernetes.
    let built_in: Vec<_> = all.flat_map(|objects| objects.0).filter(|object| !is_custom(object)).collect();
    let file = tempfile::Builder::new().suffix(".yaml").tempfile().unwrap();
    fs::write(&file, built_in.iter().map(|object| format!("---\n{object}\n")).collect::<String>()).unwrap();
    for version in ["1.30", "1.37"] {
        let mut validate = isolated(tool("fleet/bin/kubernetes-validate"));
        let done = run(validate.args(["--strict", "-k", version]).arg(file.path()), "").exits(0);
        assert_eq!(done.output().matches("passed for resource").count(), built_in.len(), "{}", done.output());
    }
}

fn is_custom(object: &Value) -> bool {
    object["apiVersion"] == "monitoring.coreos.com/v1"
}

#[test]
#[ignore = "needs kubectl and Helm: use tests/run"]
fn ports_selectors_and_accounts_agree() {
    let other_ports = Objects::from_chart("kms", json!({"ports": {"proxy": 8000, "admin": 9000}}));
    for objects in Objects::of_each_kind().into_iter().chain([other_ports]) {
        let (container, settings) = (objects.sealgate(), objects.settings());
        let (service, monitor) = (&objects.one("Service")["spec"], &objects.one("PodMonitor")["spec"]);
        let port = |name: &Value| named(&container["ports"], text(name))["containerPort"].clone();
        let listening = |section: &str| -> Value {
            text(&settings[section]["listen"]).strip_prefix("0.0.0.0:").unwrap().parse().unwrap()
        };
        assert_eq!(service["ports"][0]["targetPort"], listening("server"));
        assert_eq!(port(&monitor["podMetricsEndpoints"][0]["port"]), listening("admin"));
        for probe in PROBES {
            assert_eq!(port(&container[probe]["httpGet"]["port"]), listening("admin"));
        }
        let rules = list(&objects.network_policy()["ingress"]);
        let open: Vec<_> = rules.iter().map(|rule| rule["ports"][0]["port"].clone()).collect();
        assert_eq!(open, [listening("server"), listening("admin")]);

        assert!(objects.pod_has(&service["selector"]) && objects.pod_has(&monitor["selector"]["matchLabels"]));
        for object in objects.all("PodDisruptionBudget").chain(objects.all("Deployment")) {
            assert!(objects.pod_has(&object["spec"]["selector"]["matchLabels"]));
        }
        assert_eq!(objects.pod()["serviceAccountName"], objects.one("ServiceAccount")["metadata"]["name"]);
    }
}

#[test]
#[ignore = "needs kubectl and Helm: use tests/run"]
fn the_sidecar_finds_its_backend_on_loopback() {
    for objects in [Objects::from_bases(&["sidecar"]), Objects::from_parent_chart(json!({}))] {
        let variables = &named(&objects.pod()["containers"], "backend")["env"];
        let [address, port] = ["SERVER_ADDRESS", "SERVER_PORT"].map(|name| text(&named(variables, name)["value"]));
        assert_eq!(address, "127.0.0.1");
        assert_eq!(objects.settings()["upstream"]["url"], format!("http://{address}:{port}"));
        assert_eq!(named(&objects.pod()["initContainers"], "sealgate")["restartPolicy"], "Always");
        assert_eq!(objects.all("Deployment").count(), 1);
    }
}

#[test]
#[ignore = "needs kubectl, Helm and Redis: use tests/run"]
fn the_binary_runs_with_their_arguments_variables_and_volumes() {
    for objects in Objects::of_each_kind() {
        let (redis, kms, authority) = (Redis::start(""), Kms::start(), Authority::generate());
        let is_tls = text(&objects.settings()["upstream"]["url"]).starts_with("https:");
        let backend =
            if is_tls { Backend::start_tls(authority.localhost().server_config(None)) } else { Backend::start() };
        let cluster = json!({"sealgate-nonces": {"url": redis.url()}, "login-ca": {"ca.crt": authority.pem()}});
        let addresses = [("SEALGATE_UPSTREAM__URL", backend.url()), ("AWS_ENDPOINT_URL", kms.server.url())];
        let gate = pod::start(&objects, &cluster, &addresses);

        assert_eq!(gate.client().login().outcome(), "200");
        assert_eq!(backend.last().json()["password"], PASSWORD);
        assert!(redis.ask::<usize>("DBSIZE") > 0 && kms.calls("Decrypt").len() >= 2);

        // A body over limits.request_body passes only if its file can wait on disk.
        let upload = multipart("cut", &[("name=\"file\"; filename=\"large\"", &vec![b'x'; 2 << 20])]);
        assert_eq!(gate.client().post("/login", "multipart/form-data; boundary=cut", upload).outcome(), "200");
        // That is the default of limits.upload_space, and 64 MiB.
        assert_eq!(objects.upload_volume_size(), "1088Mi");
    }
}
