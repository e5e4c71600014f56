//! Kubernetes objects, as Kustomize builds them from a base or Helm renders them from the chart.

use std::fs;
use std::path::{Path, PathBuf};

use figment::providers::{Format, Toml};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{Finished, free_port, isolated, project_file, run, tool};

pub const CHART: &str = "deploy/helm/sealgate";
pub const PROBES: [&str; 3] = ["startupProbe", "readinessProbe", "livenessProbe"];

pub struct Objects(pub Vec<Value>);

/// Making them.
impl Objects {
    /// Builds these folders of `deploy/kubernetes`, as an overlay that lists them would.
    pub fn from_bases(names: &[&str]) -> Self {
        let build = |name: &&str| {
            let mut kustomize = isolated("kubectl");
            kustomize.arg("kustomize").arg(project_file("deploy/kubernetes").join(name)).env("KUBECONFIG", "/dev/null");
            // Some builds of kubectl first ask a cluster for its version, by default at localhost:8080.
            kustomize.env("KUBERNETES_MASTER", format!("http://127.0.0.1:{}", free_port()));
            Self::read(run(&mut kustomize, "")).0
        };
        Self(names.iter().flat_map(build).collect())
    }

    /// Renders the chart with one of its examples, and `values` over that.
    #[track_caller]
    pub fn from_chart(example: &str, values: Value) -> Self {
        Self::read(render(example, values))
    }

    /// Renders the example of another chart, with ours packaged as its dependency.
    #[track_caller]
    pub fn from_parent_chart(values: Value) -> Self {
        Self::read(helm("template", &[parent_chart().path()], &values))
    }

    /// Each way to deploy that has a network policy and a PodMonitor.
    pub fn of_each_kind() -> [Self; 4] {
        [
            Self::from_bases(&["sidecar", "monitoring"]),
            Self::from_bases(&["gateway", "monitoring"]),
            Self::from_chart("kms", json!({})),
            Self::from_parent_chart(json!({})),
        ]
    }

    #[track_caller]
    fn read(finished: Finished) -> Self {
        Self(serde_saphyr::from_multiple(&finished.exits(0).stdout).unwrap())
    }
}

/// Looking at them.
impl Objects {
    pub fn all(&self, kind: &str) -> impl Iterator<Item = &Value> {
        self.0.iter().filter(move |object| object["kind"] == kind)
    }

    #[track_caller]
    pub fn one(&self, kind: &str) -> &Value {
        self.all(kind).next().unwrap_or_else(|| panic!("there is no {kind}"))
    }

    pub fn pod_metadata(&self) -> &Value {
        &self.one("Deployment")["spec"]["template"]["metadata"]
    }

    pub fn pod(&self) -> &Value {
        &self.one("Deployment")["spec"]["template"]["spec"]
    }

    /// Whether sealgate's pod has all of these labels, of which there is at least one.
    pub fn pod_has(&self, labels: &Value) -> bool {
        let labels = labels.as_object().unwrap();
        !labels.is_empty() && labels.iter().all(|(name, value)| self.pod_metadata()["labels"][name] == *value)
    }

    pub fn sealgate(&self) -> &Value {
        named(self.pod().get("initContainers").unwrap_or(&self.pod()["containers"]), "sealgate")
    }

    /// The `spec` of the network policy that selects sealgate's pod.
    pub fn network_policy(&self) -> &Value {
        let mut specs = self.all("NetworkPolicy").map(|policy| &policy["spec"]);
        specs.find(|spec| self.pod_has(&spec["podSelector"]["matchLabels"])).unwrap()
    }

    /// The content of a file in one of the ConfigMaps.
    pub fn file(&self, name: &str) -> &str {
        self.all("ConfigMap").find_map(|map| map["data"][name].as_str()).unwrap()
    }

    pub fn settings(&self) -> Value {
        Toml::from_str(self.file("sealgate.toml")).unwrap()
    }

    /// The size of the volume that sealgate has at /tmp, where uploads wait.
    pub fn upload_volume_size(&self) -> &str {
        let mount = list(&self.sealgate()["volumeMounts"]).iter().find(|mount| mount["mountPath"] == "/tmp").unwrap();
        let volume = &named(&self.pod()["volumes"], text(&mount["name"]))["emptyDir"];
        assert!(mount["readOnly"] != true && volume["medium"].is_null(), "it must be a writable disk");
        text(&volume["sizeLimit"])
    }
}

pub fn helm(verb: &str, paths: &[&Path], values: &Value) -> Finished {
    let mut command = isolated(tool("helm/bin/python"));
    command.arg(project_file("tests/integration/deploy/helm.py")).arg(verb).args(paths).env("KUBECONFIG", "/dev/null");
    run(&mut command, values.to_string())
}

pub fn render(example: &str, values: Value) -> Finished {
    helm("template", &[&project_file(CHART), &example_values(example)], &values)
}

pub fn example_values(name: &str) -> PathBuf {
    project_file(CHART).join(format!("ci/{name}-values.yaml"))
}

/// A copy of the example chart with the archive of ours in `charts/`, where `helm dependency build` puts it.
pub fn parent_chart() -> TempDir {
    let folder = TempDir::new().unwrap();
    run(isolated("cp").arg("-R").arg(project_file("deploy/helm/sidecar-example/.")).arg(folder.path()), "").exits(0);
    let dependencies = folder.path().join("charts");
    fs::create_dir_all(&dependencies).unwrap();
    helm("package", &[&project_file(CHART), &dependencies], &json!({})).exits(0);
    folder
}

#[track_caller]
pub fn named<'a>(items: &'a Value, name: &str) -> &'a Value {
    list(items).iter().find(|item| item["name"] == name).unwrap_or_else(|| panic!("nothing is named {name}"))
}

/// An absent list is an empty one.
pub fn list(value: &Value) -> &[Value] {
    if value.is_null() { &[] } else { value.as_array().unwrap() }
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}
