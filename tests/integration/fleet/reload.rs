//! SIGHUP.

use std::slice;

use serde_json::json;

use super::parts::Traffic;
use crate::support::{Gate, PASSWORD, Signal, eventually, free_port, start};

const MORE_RULES: &str = "decrypt = [{ path = ['/login', '/new'], fields = ['password'] }]\n";

#[test]
fn new_rules_and_limits_apply_and_open_nonces_stay_open() {
    let (_backend, gate) = start("");
    let client = gate.client();
    let envelope = client.challenge().seal(PASSWORD);
    assert_eq!(in_clear_on_new_route(&gate), "200");
    reload(&gate, &format!("{MORE_RULES}limits.request_body = '2KiB'"), "applied");
    assert_eq!(client.send_password(envelope).outcome(), "200");
    assert_eq!(in_clear_on_new_route(&gate), "400 E2EE_REQUIRED");
    assert_eq!(client.send_password("x".repeat(3000)).outcome(), "413 BODY_TOO_LARGE");
}

#[test]
fn one_bad_setting_keeps_all_the_old_ones() {
    let (_backend, gate) = start("");
    reload(&gate, &format!("{MORE_RULES}limits.request_bdoy = '2KiB'"), "rejected");
    gate.wait_for_log(&["limits.request_bdoy"]);
    assert_eq!(in_clear_on_new_route(&gate), "200");
    assert!(gate.is_ready());
    reload(&gate, MORE_RULES, "applied");
    assert_eq!(in_clear_on_new_route(&gate), "400 E2EE_REQUIRED");
}

#[test]
fn a_file_that_is_empty_cut_or_gone_switches_no_rule_off() {
    let (_backend, gate) = start("");
    for content in [Some(""), Some("decrypt = [{ path = '/lo"), None] {
        match content {
            Some(content) => gate.write("sealgate.toml", content),
            None => std::fs::remove_file(gate.config()).unwrap(),
        }
        hang_up(&gate, "rejected");
        assert_eq!(gate.client().send_password(PASSWORD).outcome(), "400 E2EE_REQUIRED");
    }
}

#[test]
fn settings_that_need_a_restart_are_named() {
    let (_backend, gate) = start("");
    reload(&gate, &format!("{MORE_RULES}server.listen = '127.0.0.1:{}'\nnonces.ttl = '1m'", free_port()), "applied");
    let line = gate.wait_for_log(&["restart", "server.listen", "nonces.ttl"]);
    assert!(!line.contains("decrypt"), "{line}");
    assert_eq!(in_clear_on_new_route(&gate), "400 E2EE_REQUIRED");
}

#[test]
fn a_connection_that_is_already_open_gets_the_new_rules() {
    let (_backend, gate) = start("");
    let body = json!({"password": PASSWORD}).to_string();
    let client = gate.client().with_header("Content-Type", "application/json");
    let request = client.with_header("Content-Length", &body.len().to_string()).head("POST", "/new") + &body;
    let mut wire = client.connect();
    assert_eq!(wire.send(&request).response().outcome(), "200");
    reload(&gate, MORE_RULES, "applied");
    assert_eq!(wire.send(&request).response().outcome(), "400 E2EE_REQUIRED");
}

#[test]
fn no_login_fails() {
    let (backend, gate) = start("");
    let traffic = Traffic::start(slice::from_ref(&gate));
    for settings in [MORE_RULES, ""].repeat(5) {
        reload(&gate, settings, "applied");
    }
    traffic.finish(&backend, &[]);
}

#[track_caller]
fn reload(gate: &Gate, settings: &str, outcome: &str) {
    gate.configure(settings);
    hang_up(gate, outcome);
}

#[track_caller]
fn hang_up(gate: &Gate, outcome: &str) {
    let count = || gate.metric("sealgate_reloads_total", &[("outcome", outcome)]);
    let before = count();
    gate.signal(Signal::HUP);
    eventually(&format!("the reload is {outcome}"), || count() > before);
}

fn in_clear_on_new_route(gate: &Gate) -> String {
    gate.client().post_json("/new", &json!({"password": PASSWORD})).outcome()
}
