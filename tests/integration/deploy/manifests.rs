//! The Kustomize bases: valid for Kubernetes, and right for the binary.

use std::fs;

use figment::providers::{Format, Toml};
use serde_json::Value;

use crate::fleet::parts::Redis;
use crate::support::{Authority, Backend, Gate, Kms, PASSWORD, free_port, isolated, project_file, run, sealgate, tool};

const BASES: [&str; 2] = ["sidecar", "gateway"];

#[test]
#[ignore = "needs kubectl and kubernetes-validate: use tests/run"]
fn they_match_the_schemas_of_the_oldest_and_newest_kubernetes() {
    for base in BASES.map(Base::build) {
        let file = tempfile::Builder::new().suffix(".yaml").tempfile().unwrap();
        fs::write(&file, &base.yaml).unwrap();
        for version in ["1.30", "1.37"] {
            let mut validate = isolated(tool("fleet/bin/kubernetes-validate"));
            let done = run(validate.args(["--strict", "-k", version]).arg(file.path()), "").exits(0);
            assert_eq!(done.output().matches("passed for resource").count(), base.objects.len(), "{}", done.output());
        }
    }
}

#[test]
#[ignore = "needs kubectl: use tests/run"]
fn ports_and_selectors_agree() {
    let monitoring = Base::build("monitoring");
    let monitor = &monitoring.one("PodMonitor")["spec"];
    for base in BASES.map(Base::build) {
        let (container, settings) = (base.sealgate(), base.settings());
        let port = |name: &Value| named(&container["ports"], name.as_str().unwrap())["containerPort"].clone();
        let listening = |section: &str| -> Value {
            settings[section]["listen"].as_str().unwrap().strip_prefix("0.0.0.0:").unwrap().parse().unwrap()
        };
        assert_eq!(base.one("Service")["spec"]["ports"][0]["targetPort"], listening("server"));
        assert_eq!(port(&monitor["podMetricsEndpoints"][0]["port"]), listening("admin"));
        for probe in PROBES {
            assert_eq!(port(&container[probe]["httpGet"]["port"]), listening("admin"));
        }
        let labels = &base.one("Deployment")["spec"]["template"]["metadata"]["labels"];
        let selects =
            |selector: &Value| selector.as_object().unwrap().iter().all(|(name, value)| labels[name] == *value);
        assert!(selects(&base.one("Service")["spec"]["selector"]) && selects(&monitor["selector"]["matchLabels"]));
        assert!(selects(&base.one("PodDisruptionBudget")["spec"]["selector"]["matchLabels"]));
        let mut policies = base.objects.iter().filter(|object| object["kind"] == "NetworkPolicy");
        let policy = policies.find(|policy| selects(&policy["spec"]["podSelector"]["matchLabels"])).unwrap();
        let open: Vec<_> =
            list(&policy["spec"]["ingress"]).iter().map(|rule| rule["ports"][0]["port"].clone()).collect();
        assert_eq!(open, [listening("server"), listening("admin")]);
    }
}

#[test]
#[ignore = "needs kubectl: use tests/run"]
fn the_sidecar_finds_its_backend_on_loopback() {
    let base = Base::build("sidecar");
    let backend = named(&base.pod()["containers"], "backend");
    let [address, port] = ["SERVER_ADDRESS", "SERVER_PORT"].map(|name| text(&named(&backend["env"], name)["value"]));
    assert_eq!(address, "127.0.0.1");
    assert_eq!(base.settings()["upstream"]["url"], format!("http://{address}:{port}"));
    assert_eq!(named(&base.pod()["initContainers"], "sealgate")["restartPolicy"], "Always");
}

/// A folder stands in for the container's root. Only addresses are overridden, to keep the test on loopback.
#[test]
#[ignore = "needs kubectl and Redis: use tests/run"]
fn the_binary_runs_with_their_arguments_variables_and_settings() {
    for base in BASES.map(Base::build) {
        let (redis, kms, authority) = (Redis::start(""), Kms::start(), Authority::generate());
        let is_tls = text(&base.settings()["upstream"]["url"]).starts_with("https:");
        let backend =
            if is_tls { Backend::start_tls(authority.localhost().server_config(None)) } else { Backend::start() };
        let (mut gate, container) = (Gate::new("", ""), base.sealgate());
        let root = gate.path("root");
        let rebase = |text: &str| text.replace("/etc/", &format!("{}/etc/", root.display()));
        for mount in list(&container["volumeMounts"]) {
            let folder = rebase(text(&mount["mountPath"]));
            let source = &named(&base.pod()["volumes"], text(&mount["name"]))["configMap"];
            fs::create_dir_all(&folder).unwrap();
            if source["name"] == base.one("ConfigMap")["metadata"]["name"] {
                for (name, content) in base.one("ConfigMap")["data"].as_object().unwrap() {
                    fs::write(format!("{folder}/{name}"), rebase(text(content))).unwrap();
                }
            } else {
                fs::write(format!("{folder}/{}", text(&source["items"][0]["path"])), authority.pem()).unwrap();
            }
        }
        let mut command = sealgate(&[]);
        command.args(list(&container["args"]).iter().map(|argument| rebase(text(argument)))).env_remove("AWS_REGION");
        for variable in list(&container["env"]) {
            assert_eq!(variable["valueFrom"]["secretKeyRef"]["name"], "sealgate-nonces");
            command.env(text(&variable["name"]), redis.url());
        }
        command.envs([
            ("SEALGATE_SERVER__LISTEN", format!("127.0.0.1:{}", gate.port)),
            ("SEALGATE_ADMIN__LISTEN", format!("127.0.0.1:{}", gate.admin_port)),
            ("SEALGATE_UPSTREAM__URL", backend.url()),
            ("AWS_ENDPOINT_URL", kms.server.url()),
        ]);
        let config = rebase(text(list(&container["args"]).last().unwrap()));
        run(&mut sealgate(&["check", "--config", &config]), "").exits(0);

        gate.launch_as(&mut command);
        gate.wait_until_ready();
        for probe in PROBES {
            assert_eq!(gate.admin().get(text(&container[probe]["httpGet"]["path"])).status, 200);
        }
        assert_eq!(gate.client().login().outcome(), "200");
        assert_eq!(backend.last().json()["password"], PASSWORD);
        assert!(redis.ask::<usize>("DBSIZE") > 0 && kms.calls("Decrypt").len() >= 2);
    }
}

const PROBES: [&str; 3] = ["startupProbe", "readinessProbe", "livenessProbe"];

struct Base {
    yaml: String,
    objects: Vec<Value>,
}

impl Base {
    fn build(name: &str) -> Self {
        let mut kustomize = isolated("kubectl");
        kustomize.arg("kustomize").arg(project_file("deploy/kubernetes").join(name)).env("KUBECONFIG", "/dev/null");
        // Some builds of kubectl first ask a cluster for its version, by default at localhost:8080.
        kustomize.env("KUBERNETES_MASTER", format!("http://127.0.0.1:{}", free_port()));
        let yaml = run(&mut kustomize, "").exits(0).stdout;
        Self { objects: serde_saphyr::from_multiple(&yaml).unwrap(), yaml }
    }

    fn one(&self, kind: &str) -> &Value {
        self.objects.iter().find(|object| object["kind"] == kind).unwrap()
    }

    fn pod(&self) -> &Value {
        &self.one("Deployment")["spec"]["template"]["spec"]
    }

    fn sealgate(&self) -> &Value {
        named(self.pod().get("initContainers").unwrap_or(&self.pod()["containers"]), "sealgate")
    }

    fn settings(&self) -> Value {
        Toml::from_str(text(&self.one("ConfigMap")["data"]["sealgate.toml"])).unwrap()
    }
}

fn named<'a>(items: &'a Value, name: &str) -> &'a Value {
    list(items).iter().find(|item| item["name"] == name).unwrap_or_else(|| panic!("nothing is named {name}"))
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}
