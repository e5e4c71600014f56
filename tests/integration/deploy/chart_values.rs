//! Wrong values stop Helm, with a message that names the fix.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::files::read;
use super::objects::{CHART, helm, parent_chart, render};
use crate::support::{Gate, project_file};

#[test]
#[ignore = "needs Helm: use tests/run"]
fn without_values_it_says_what_it_needs() {
    helm("template", &[&project_file(CHART)], &json!({}))
        .exits(1)
        .says(&["set settings.upstream.url", "set settings.presets"]);
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn the_schema_refuses_unknown_names_and_wrong_types() {
    let values = json!({
        "replicas": 2,
        "mode": "daemon",
        "image": {"tag": 1.2},
        "ports": {"proxy": 70000},
        "settings": {"upsteam": {}},
        "serviceAccount": {"roleArn": "sealgate"},
        "networkPolicy": {"clients": [{"matchLabels": {}}]},
    });
    render("trial", values).exits(1).says(&[
        "'replicas' not allowed",
        "one of 'gateway', 'sidecar'",
        "'/image/tag': got number, want string",
        "/ports/proxy",
        "'upsteam' not allowed",
        "/serviceAccount/roleArn",
        "/networkPolicy/clients/0",
    ]);
}

/// Helm reports all problems at once, so each case holds as many as go together.
#[test]
#[ignore = "needs Helm: use tests/run"]
fn values_that_cannot_work_together_name_their_fix() {
    let cases: [(Value, &[&str]); 9] = [
        (
            json!({"replicaCount": 2, "settings": {"upstream": {"url": "http://login"}, "server": {"drain": "1m 30s"}}}),
            &["in redis.existingSecret", "allow_cleartext", "terminationGracePeriodSeconds to 100"],
        ),
        (
            json!({"redis": {"existingSecret": "nonces"}, "settings": {"upstream": {"url": "http://localhost:8080"}}}),
            &["set privateKey.existingSecret", "set mode to \"sidecar\""],
        ),
        (
            json!({
                "autoscaling": {"enabled": true, "minReplicas": 5},
                "resources": {"requests": {"cpu": null}},
                "podDisruptionBudget": {"minAvailable": 5, "maxUnavailable": 1},
            }),
            &["in redis.existingSecret", "lower the first", "set resources.requests.cpu", "has both", "set it below"],
        ),
        (
            json!({
                "privateKey": {"existingSecret": "key"},
                "ports": {"admin": 4280},
                "settings": {"key": {"provider": "aws-kms"}, "admin": {"listen": "127.0.0.1:1"}},
                "tls": {"redis": {"caSecret": "one", "caConfigMap": "two"}},
                "serviceAccount": {"create": false, "roleArn": "arn:aws:iam::111122223333:role/a"},
            }),
            &[
                "set settings.key.id",
                "each name a key",
                "a port of its own",
                "use ports.proxy",
                "tls.redis",
                "annotate",
            ],
        ),
        (
            json!({"networkPolicy": {"enabled": true}, "ingress": {"enabled": true}, "httpRoute": {"enabled": true}}),
            &["set networkPolicy.backend.port", "set ingress.hosts", "set httpRoute.parentRefs"],
        ),
        (json!({"alerts": {"enabled": true, "disabled": ["Down"]}}), &["use some of: SealgateDown"]),
        (json!({"settings": {"limits": {"upload_space": "plenty"}}}), &["such as \"512MiB\""]),
        (json!({"settings": {"upstream": {"url": "login:8443"}}}), &["write it like \"https://"]),
        (json!({"settingsToml": "upstream: {}"}), &["not valid TOML"]),
    ];
    for (values, fixes) in cases {
        render("trial", values).exits(1).says(fixes);
    }
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn the_password_of_redis_gets_into_no_config_map_and_no_message() {
    let values = json!({"settings": {"nonces": {"store": "redis://:hunter2@redis"}}});
    let refused = render("trial", values).exits(1).says(&["put the URL into a Secret"]);
    assert!(!refused.output().contains("hunter2"));
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn the_sidecar_template_needs_its_mode() {
    let values = json!({"sealgate": {
        "mode": "gateway",
        "settings": {"upstream": {"url": "https://login"}},
        "networkPolicy": {"enabled": false},
    }});
    helm("template", &[parent_chart().path()], &values).exits(1).says(&["set sealgate.mode to \"sidecar\""]);
}

#[test]
fn the_schema_knows_each_section_of_the_settings() {
    let complaint = Gate::new("", "").with_file("sealgate.toml", "no_such_setting = 1").run(&["check"]).output();
    let line = complaint.lines().find(|line| line.contains("no_such_setting")).unwrap();
    let of_binary: BTreeSet<_> = line.split_once("use one of: ").unwrap().1.split(", ").collect();
    let schema: Value = serde_json::from_str(&read(&format!("{CHART}/values.schema.json"))).unwrap();
    let sections = schema["properties"]["settings"]["properties"].as_object().unwrap();
    assert_eq!(sections.keys().map(String::as_str).collect::<BTreeSet<_>>(), of_binary);
}
