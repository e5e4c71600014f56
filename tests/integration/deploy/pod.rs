//! The binary, started as a pod's container would be. A folder stands in for the container's root.

use std::fs;

use serde_json::{Map, Value};

use super::objects::{Objects, PROBES, list, named, text};
use crate::support::{Gate, run, sealgate};

/// Starts sealgate with the container's arguments, variables and volumes, and waits until its probes pass.
///
/// `cluster` has the data of the Secrets and ConfigMaps that the user brings, by name. `variables` can bend the
/// addresses of other servers to loopback, as is done here for sealgate's own.
pub fn start(objects: &Objects, cluster: &Value, variables: &[(&str, String)]) -> Gate {
    let (mut gate, container) = (Gate::new("", ""), objects.sealgate());
    let root = gate.path("root").display().to_string();
    let rebase = |text: &str| text.replace("/etc/", &format!("{root}/etc/"));
    for mount in list(&container["volumeMounts"]) {
        let folder = format!("{root}{}", text(&mount["mountPath"]));
        fs::create_dir_all(&folder).unwrap();
        for (name, content) in files_of(named(&objects.pod()["volumes"], text(&mount["name"])), objects, cluster) {
            fs::write(format!("{folder}/{name}"), rebase(text(&content))).unwrap();
        }
    }

    let mut command = sealgate(&[]);
    command.args(list(&container["args"]).iter().map(|argument| rebase(text(argument)))).env_remove("AWS_REGION");
    let mut check = sealgate(&["check", "--config", &rebase(text(list(&container["args"]).last().unwrap()))]);
    for variable in list(&container["env"]) {
        let secret = &variable["valueFrom"]["secretKeyRef"];
        let value = variable.get("value").unwrap_or_else(|| &cluster[text(&secret["name"])][text(&secret["key"])]);
        command.env(text(&variable["name"]), text(value));
        check.env(text(&variable["name"]), text(value));
    }
    // The settings must also be valid with the addresses that they have.
    run(&mut check, "").exits(0);

    command.envs(variables.iter().cloned()).envs([
        // This folder exists only if the container has a volume there.
        ("TMPDIR", format!("{root}/tmp")),
        ("SEALGATE_SERVER__LISTEN", format!("127.0.0.1:{}", gate.port)),
        ("SEALGATE_ADMIN__LISTEN", format!("127.0.0.1:{}", gate.admin_port)),
    ]);

    gate.launch_as(&mut command);
    gate.wait_until_ready();
    for probe in PROBES {
        assert_eq!(gate.admin().get(text(&container[probe]["httpGet"]["path"])).status, 200);
    }
    gate
}

/// The files that the kubelet would put into a volume.
fn files_of(volume: &Value, objects: &Objects, cluster: &Value) -> Map<String, Value> {
    let Some(source) = volume.get("configMap").or(volume.get("secret")) else { return Map::new() };
    let name = source.get("secretName").unwrap_or(&source["name"]);
    let rendered = objects.all("ConfigMap").find(|map| map["metadata"]["name"] == *name);
    let data = rendered.map_or_else(|| &cluster[text(name)], |map| &map["data"]);
    match list(&source["items"]) {
        [] => data.as_object().unwrap().clone(),
        items => items.iter().map(|item| (text(&item["path"]).into(), data[text(&item["key"])].clone())).collect(),
    }
}
