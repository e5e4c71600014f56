//! What only the Helm chart does.

use serde_json::{Value, json};
use tempfile::TempDir;

use super::files::read;
use super::objects::{CHART, Objects, example_values, helm, list, parent_chart, text};
use super::pod;
use crate::fleet::parts::Redis;
use crate::support::{Authority, Backend, PASSWORD, RsaKey, free_port, project_file};

#[test]
#[ignore = "needs Helm: use tests/run"]
fn helm_has_no_complaint() {
    let chart = project_file(CHART);
    for example in ["trial", "kms", "secrets"] {
        helm("lint", &[&chart, &example_values(example)], &json!({})).exits(0);
    }
    helm("lint", &[parent_chart().path()], &json!({})).exits(0);
    helm("lint", &[&chart], &json!({"replicaCount": "two"})).exits(1).says(&["replicaCount"]);
}

#[test]
fn it_has_the_version_of_the_binary() {
    let chart: Value = serde_saphyr::from_str(&read(&format!("{CHART}/Chart.yaml"))).unwrap();
    assert_eq!(chart["appVersion"], env!("CARGO_PKG_VERSION"));
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn one_replica_needs_nothing_but_a_backend_and_a_rule() {
    let rule = json!({"path": "/login", "fields": ["password"]});
    let (objects, backend) = (Objects::from_chart("trial", json!({"settings": {"decrypt": [rule]}})), Backend::start());
    let gate = pod::start(&objects, &json!({}), &[("SEALGATE_UPSTREAM__URL", backend.url())]);
    assert_eq!(objects.one("Deployment")["spec"]["replicas"], 1);
    assert_eq!(gate.client().login().outcome(), "200");
}

#[test]
#[ignore = "needs Helm and Redis: use tests/run"]
fn existing_secrets_give_the_key_and_tls_on_every_link() {
    let (authority, folder, redis_port) = (Authority::generate(), TempDir::new().unwrap(), free_port());
    // Both servers demand a client certificate.
    let redis = Redis::start(&Redis::tls_settings(redis_port, &authority, &folder));
    let backend = Backend::start_tls(authority.localhost().server_config(Some(&authority)));
    let (identity, key) = (authority.localhost(), RsaKey::named("chart"));
    let pair = json!({"tls.crt": identity.cert, "tls.key": identity.key});
    let cluster = json!({
        "sealgate-key": {"key.pem": key.pem()},
        "sealgate-nonces": {"url": format!("rediss://localhost:{redis_port}")},
        "sealgate-tls": pair,
        "sealgate-client": pair,
        "login-ca": {"root.pem": authority.pem()},
        "redis-ca": {"ca.crt": authority.pem()},
    });
    let objects = Objects::from_chart("secrets", json!({"tls": {"upstream": {"caKey": "root.pem"}}}));
    let gate = pod::start(&objects, &cluster, &[("SEALGATE_UPSTREAM__URL", backend.url())]);

    let client = gate.client().with_tls(authority.client_config());
    assert_eq!(client.challenge().public_key, key.public);
    assert_eq!(client.login().outcome(), "200");
    assert_eq!(backend.last().json()["password"], PASSWORD);
    assert!(redis.ask::<usize>("DBSIZE") > 0);
    assert_eq!(objects.one("Service")["spec"]["ports"][0]["appProtocol"], "https");
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn new_settings_roll_the_pods_and_other_values_do_not() {
    let gateway: fn(Value) -> Objects = |values| Objects::from_chart("kms", values);
    let sidecar: fn(Value) -> Objects = |values| Objects::from_parent_chart(json!({"sealgate": values}));
    for render in [gateway, sidecar] {
        let checksum =
            |values| text(&render(values).pod_metadata()["annotations"]["checksum/sealgate-settings"]).to_owned();
        let before = checksum(json!({}));
        assert_eq!(checksum(json!({"podMonitor": {"interval": "1m"}})), before);
        assert_ne!(checksum(json!({"settings": {"nonces": {"ttl": "5m"}}})), before);
    }
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn settings_may_come_as_toml_and_stay_text() {
    let awkward = "pass\"word\\ {{ .Release.Name }}\n---\nü";
    let toml = "\u{FEFF}[upstream]\r\nurl = 'https://old'\r\ntimeout = '5s'\r\n[[page]]\r\npath = '/**'\r\n";
    let values = json!({"settingsToml": toml, "ipv6": true, "settings": {"audit": {"ignore": [awkward]}}});
    let settings = Objects::from_chart("trial", values).settings();
    assert_eq!(settings["upstream"], json!({"url": "https://login.example.com", "timeout": "5s"}));
    assert_eq!(settings["page"], json!([{"path": "/**"}]));
    assert_eq!(settings["audit"]["ignore"], json!([awkward]));
    assert_eq!([&settings["server"]["listen"], &settings["admin"]["listen"]], ["[::]:4280", "[::]:4281"]);
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn the_volume_for_uploads_follows_their_limit() {
    for (limits, size) in [
        (json!({"upload_space": "1.5 GB"}), "1495Mi"),
        (json!({"upload": "10MiB", "upload_space": 104_857_600}), "164Mi"),
        (json!({"upload": "4GiB"}), "4160Mi"),
    ] {
        let objects = Objects::from_chart("trial", json!({"settings": {"limits": limits}}));
        assert_eq!(objects.upload_volume_size(), size);
    }
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn values_reach_their_objects() {
    let digest = format!("sha256:{}", "a".repeat(64));
    let objects = Objects::from_chart(
        "kms",
        json!({
            "image": {"tag": "1.2", "digest": digest},
            "resources": {"limits": {"memory": "1Gi"}},
            "autoscaling": {"maxReplicas": 9},
            "podDisruptionBudget": {"minAvailable": "50%"},
            "httpRoute": {"enabled": true, "parentRefs": [{"name": "public"}]},
        }),
    );
    assert_eq!(objects.sealgate()["image"], format!("registry.example.com/sealgate:1.2@{digest}"));
    assert_eq!(objects.sealgate()["resources"]["limits"]["memory"], "1Gi");
    assert_eq!(objects.one("PodDisruptionBudget")["spec"]["minAvailable"], "50%");
    let role = &objects.one("ServiceAccount")["metadata"]["annotations"]["eks.amazonaws.com/role-arn"];
    assert_eq!(role, "arn:aws:iam::111122223333:role/sealgate");

    let (deployment, scaler) = (objects.one("Deployment"), &objects.one("HorizontalPodAutoscaler")["spec"]);
    assert_eq!(
        [&scaler["scaleTargetRef"]["name"], &scaler["maxReplicas"]],
        [&deployment["metadata"]["name"], &json!(9)]
    );
    assert!(deployment["spec"]["replicas"].is_null());

    let name = &objects.one("Service")["metadata"]["name"];
    let of_ingress = &objects.one("Ingress")["spec"]["rules"][0]["http"]["paths"][0]["backend"]["service"];
    assert_eq!(*of_ingress, json!({"name": name, "port": {"number": 80}}));
    assert_eq!(objects.one("HTTPRoute")["spec"]["rules"][0]["backendRefs"], json!([{"name": name, "port": 80}]));
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn the_packaged_chart_has_the_alerts_and_the_dashboard() {
    let values = json!({"alerts": {"enabled": true, "disabled": ["SealgateDown"]}, "dashboard": {"enabled": true}});
    let objects = Objects::from_parent_chart(json!({"sealgate": values}));
    let alerts: Value = serde_saphyr::from_str(&read("deploy/prometheus/alerts.yaml")).unwrap();
    let (disabled, others) = list(&alerts["groups"][0]["rules"]).split_first().unwrap();
    assert_eq!(disabled["alert"], "SealgateDown");
    assert_eq!(list(&objects.one("PrometheusRule")["spec"]["groups"][0]["rules"]), others);
    assert_eq!(objects.file("sealgate.json").trim(), read("deploy/grafana/dashboard.json").trim());
}

/// Helm drops the default of a key that a values file leaves empty.
#[test]
#[ignore = "needs Helm: use tests/run"]
fn keys_that_are_left_empty_do_no_harm() {
    let mut values = json!({"settingsToml": "upstream.url = 'https://login'\npresets = ['django']"});
    for key in ["settings", "commonLabels", "podLabels", "podAnnotations", "extraEnv", "resources", "startupProbe"] {
        values[key] = Value::Null;
    }
    values["serviceAccount"] = json!({"annotations": null});
    assert_eq!(Objects::from_chart("trial", values).settings()["presets"], json!(["django"]));
}
