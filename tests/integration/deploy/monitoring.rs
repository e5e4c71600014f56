//! The alerts and the dashboard, with promtool and a real Prometheus.

use regex::Regex;
use serde_json::Value;

use super::files::read;
use crate::support::{Client, Process, eventually, form, free_port, isolated, project_file, run, start};

const ALERTS: &str = "deploy/prometheus/alerts.yaml";
const ALERT_TESTS: &str = "deploy/prometheus/alerts.test.yaml";

#[test]
#[ignore = "needs promtool: use tests/run"]
fn the_alerts_fire_when_they_should() {
    run(isolated("promtool").args(["test", "rules"]).arg(project_file(ALERT_TESTS)), "").exits(0);
}

#[test]
fn each_alert_has_a_test_and_an_explanation() {
    let (tests, manual) = (read(ALERT_TESTS), read("docs/operations.md"));
    for alert in alerts() {
        let name = alert["alert"].as_str().unwrap();
        assert!(tests.contains(&format!("- alertname: {name}\n")), "{name} has no test");
        assert!(manual.contains(&format!("| `{name}` |")), "{name} is not explained");
    }
}

#[test]
#[ignore = "needs promtool: use tests/run"]
fn promtool_has_no_complaint_about_the_metrics() {
    let (_backend, gate) = start("");
    assert_eq!(gate.client().login().outcome(), "200");
    run(isolated("promtool").args(["check", "metrics"]), gate.admin().get("/metrics").text()).exits(0);
}

/// After one good login: a series that appears only with the first failure has no increase for an alert to see.
#[test]
#[ignore = "needs Prometheus: use tests/run"]
fn every_series_that_they_select_exists() {
    let (_backend, gate) = start("");
    assert_eq!(gate.client().login().outcome(), "200");
    let scrape =
        format!("{{ job_name: sealgate, static_configs: [{{ targets: ['127.0.0.1:{}'] }}] }}", gate.admin_port);
    let rules = project_file(ALERTS);
    gate.write(
        "prometheus.yaml",
        format!("global: {{ scrape_interval: 2s }}\nrule_files: [{rules:?}]\nscrape_configs: [{scrape}]"),
    );
    let port = free_port();
    let _prometheus = Process::spawn(isolated("prometheus").current_dir(gate.path("")).args([
        "--config.file=prometheus.yaml",
        "--storage.tsdb.path=data",
        &format!("--web.listen-address=127.0.0.1:{port}"),
    ]));
    let query = |expression: &str| {
        let answer =
            Client::new(port).try_request("GET", &format!("/api/v1/query?{}", form(&[("query", expression)])), b"");
        answer.ok().filter(|answer| answer.status == 200).map(|answer| answer.json()["data"]["result"][0].is_object())
    };
    eventually("Prometheus has scraped", || query("up == 1") == Some(true));

    let dashboard: Value = serde_json::from_str(&read("deploy/grafana/dashboard.json")).unwrap();
    let panels = dashboard["panels"].as_array().unwrap().iter();
    let targets = panels.flat_map(|panel| panel["targets"].as_array().unwrap().clone());
    let selector = Regex::new(r"(sealgate|process)_[a-z_]+(\{[^}]*\})?").unwrap();
    for rule in alerts().into_iter().chain(targets) {
        let expression = rule["expr"].as_str().unwrap().replace("$namespace", ".*");
        let expression = expression.replace("$__rate_interval", "1m").replace("$__range", "1h");
        assert!(query(&expression).is_some(), "Prometheus refuses {expression}");
        assert!(selector.is_match(&expression) || expression.starts_with("up{"));
        for series in selector.find_iter(&expression) {
            assert_eq!(query(series.as_str()), Some(true), "there is no {}", series.as_str());
        }
    }
}

fn alerts() -> Vec<Value> {
    let file: Value = serde_saphyr::from_str(&read(ALERTS)).unwrap();
    file["groups"][0]["rules"].as_array().unwrap().clone()
}
