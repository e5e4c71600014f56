//! Metrics and logs.

use serde_json::Value;

use crate::support::{PASSWORD, Reply, start};

#[test]
fn metrics_count_what_happened() {
    let (backend, gate) = start("");
    backend.answer(|request| {
        Reply::new("application/json", "{}").status(if request.target == "/login" { 401 } else { 200 })
    });
    let client = gate.client();
    client.login();
    client.get("/start");
    client.send_password(PASSWORD);
    for (name, labels, count) in [
        ("sealgate_requests_total", &[][..], 4.0),
        ("sealgate_requests_total", &[("route", "/login"), ("status", "401")], 1.0),
        ("sealgate_requests_total", &[("route", "/login"), ("status", "400")], 1.0),
        ("sealgate_request_duration_seconds_count", &[("route", "/login")], 2.0),
        ("sealgate_challenges_total", &[], 3.0),
        ("sealgate_challenges_total", &[("source", "endpoint")], 1.0),
        ("sealgate_challenges_total", &[("source", "refusal")], 1.0),
        ("sealgate_passwords_total", &[("route", "/login"), ("outcome", "opened")], 1.0),
        ("sealgate_refusals_total", &[], 1.0),
        ("sealgate_refusals_total", &[("code", "E2EE_REQUIRED")], 1.0),
        ("sealgate_build_info", &[("version", env!("CARGO_PKG_VERSION"))], 1.0),
    ] {
        assert_eq!(gate.metric(name, labels), count, "{name} {labels:?}");
    }
}

#[test]
fn each_envelope_is_a_key_operation() {
    let (_backend, gate) = start("");
    let operations = || gate.metric("sealgate_key_operation_duration_seconds_count", &[]);
    let before = operations();
    gate.client().login();
    assert_eq!(operations(), before + 1.0);
}

#[test]
#[cfg(target_os = "linux")]
fn the_process_has_the_standard_metrics() {
    let (_backend, gate) = start("");
    for name in ["process_resident_memory_bytes", "process_open_fds", "process_start_time_seconds"] {
        assert!(gate.metric(name, &[]) > 0.0, "{name}");
    }
}

#[test]
fn no_label_comes_from_a_request() {
    let (_backend, gate) = start("decrypt = [{ path = '/users/*/login', fields = ['password'] }]");
    for target in ["/users/marked/login", "/marked", "/_sealgate/marked"] {
        gate.client().post(target, "application/json", r#"{"markedPassword":"x"}"#);
        gate.client().request("marked", target, "");
    }
    assert!(!gate.admin().get("/metrics").text().contains("marked"));
}

#[test]
fn admin_routes_are_on_the_admin_listener_alone() {
    let (backend, gate) = start("");
    for target in ["/metrics", "/livez", "/readyz"] {
        assert_eq!(gate.admin().get(target).status, 200);
        gate.client().get(target);
        assert_eq!(backend.last().target, target);
    }
    assert_eq!(["/", "/_sealgate/challenge"].map(|target| gate.admin().get(target).status), [404; 2]);
}

#[test]
fn off_a_terminal_the_log_is_json_lines() {
    let (_backend, gate) = start("log.access = true");
    gate.client().get("/a\"quote/%0A");
    gate.client().send_password(PASSWORD);
    gate.wait_for_log(&["E2EE_REQUIRED"]);
    for line in gate.log().lines() {
        assert!(serde_json::from_str::<Value>(line).is_ok_and(|entry| entry["level"].is_string()), "{line}");
    }
}

#[test]
fn it_can_be_text() {
    let (_backend, gate) = start("log.format = 'text'");
    gate.client().send_password(PASSWORD);
    let line = gate.wait_for_log(&["E2EE_REQUIRED"]);
    assert!(!line.starts_with('{') && !line.contains('\x1b'), "{line}");
}

#[test]
fn requests_are_logged_only_on_demand_and_without_their_query() {
    for access in [true, false] {
        let (_backend, gate) = start(&format!("log.access = {access}"));
        gate.client().get("/visited?token=private");
        gate.client().send_password(PASSWORD);
        gate.wait_for_log(&["E2EE_REQUIRED"]);
        assert_eq!(gate.log().contains("/visited"), access);
        assert!(!gate.log().contains("private"));
    }
}

#[test]
fn a_flood_of_refusals_is_counted_in_full_but_not_logged_in_full() {
    let (_backend, gate) = start("");
    let request = gate.client().head("GET", "/login?password=x");
    let mut wire = gate.client().connect();
    for _ in 0..40 {
        wire.send(request.repeat(50));
        assert!((0..50).all(|_| wire.response().status == 400));
    }
    assert_eq!(gate.metric("sealgate_refusals_total", &[]), 2000.0);
    gate.wait_for_log(&["E2EE_REQUIRED"]);
    assert!((1..2000).contains(&gate.log().matches("E2EE_REQUIRED").count()));
}
