//! Requests that are not as they should be, or not from whom they should be.

use serde_json::json;

use super::service::{CHEAP, KEY_FILE, PASSWORD, Service, kms_settings, legacy};
use crate::support::{Backend, Client, FORM, Gate, JSON, Kms, free_port};

#[test]
fn a_malformed_body_is_refused_and_not_repeated() {
    let service = Service::with_key_file();
    for (path, body) in [
        ("/v1/hash", ""),
        ("/v1/hash", "password=marked"),
        ("/v1/hash", r#""marked""#),
        ("/v1/hash", r#"["marked", "bob"]"#),
        ("/v1/hash", r#"{"password": null}"#),
        ("/v1/hash", r#"{"password": ["marked"]}"#),
        ("/v1/hash", r#"{"password": "marked\ud800"}"#),
        ("/v1/hash", r#"{"password": "marked", "password": "other"}"#),
        ("/v1/hash", r#"{"password": "marked", "subject": 1.5}"#),
        ("/v1/hash", r#"{"password": "marked", "subject": {"id": 1}}"#),
        ("/v1/verify", r#"{"password": "marked"}"#),
        ("/v1/verify", r#"{"password": "marked", "hash": 1}"#),
    ] {
        let response = service.client().post(path, JSON, body);
        assert_eq!(response.outcome(), "400 BODY_MALFORMED", "{body}");
        assert!(!response.text().contains("marked"));
    }
}

#[test]
fn a_body_is_json_whatever_its_type_mark_or_other_members() {
    let service = Service::with_key_file();
    let body = format!("\u{feff}{}\r\n", json!({"trace": [1], "password": PASSWORD}));
    for body in [body.clone().into_bytes(), body.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        let response = service.client().post("/v1/hash?trace=1", FORM, body);
        assert_eq!((response.header("content-type"), response.header("cache-control")), (Some(JSON), Some("no-store")));
        assert_eq!(service.verdict(PASSWORD, response.json()["hash"].as_str().unwrap(), None), "valid");
    }
}

#[test]
fn other_paths_methods_and_sizes_are_refused() {
    let service = Service::with_key_file();
    assert_eq!(service.client().post("/v2/hash", JSON, "{}").outcome(), "404 NOT_FOUND");
    let get = service.client().get("/v1/verify");
    assert_eq!((get.outcome().as_str(), get.header("allow")), ("405 METHOD_NOT_ALLOWED", Some("POST")));
    assert_eq!(service.try_hash(&"x".repeat(64 << 10), None).outcome(), "413 BODY_TOO_LARGE");
}

#[test]
fn a_body_that_does_not_come_is_refused() {
    let service = Service::start(&format!("{KEY_FILE}limits.request_timeout = '1s'"));
    let mut wire = service.client().with_header("Content-Length", "10").begin("POST", "/v1/hash");
    assert_eq!(wire.response().outcome(), "408 BODY_TIMEOUT");
}

#[test]
fn the_proxy_and_the_admin_listener_do_not_serve_it() {
    let (backend, port) = (Backend::start(), free_port());
    let settings = format!("{KEY_FILE}{CHEAP}hashes.listen = '127.0.0.1:{port}'");
    let gate = Gate::new(&backend.url(), &settings).with_file("first.key", [1; 32]).start();
    let body = json!({"password": "x"});
    gate.client().post_json("/v1/hash", &body);
    assert_eq!(backend.last().target, "/v1/hash");
    gate.client().post_json("/_sealgate/v1/hash", &body);
    gate.admin().post_json("/v1/hash", &body);
    assert_eq!(gate.metric("sealgate_hash_requests_total", &[]), 0.0);
    assert_eq!(Client::new(port).post_json("/v1/hash", &body).status, 200);
    assert_eq!(gate.metric("sealgate_hash_requests_total", &[]), 1.0);
}

#[test]
fn a_proxy_pointed_at_it_by_mistake_or_a_web_page_gets_nothing() {
    let service = Service::with_key_file();
    let proxy = Gate::new(&format!("http://127.0.0.1:{}", service.port), "").start();
    for client in [proxy.client(), service.client().with_header("Origin", "https://example.org")] {
        assert_eq!(client.post_json("/v1/hash", &json!({"password": "x"})).outcome(), "403 CALLER_NOT_LOCAL");
    }
}

#[test]
fn no_password_hash_or_subject_reaches_logs_or_metrics() {
    let kms = Kms::start();
    let service = Service::start(&format!("{}log.level = 'trace'", kms_settings(&kms.server.url())));
    let (subject, bare) = (Some("marked-subject"), legacy("bcrypt 2b"));
    let hash = service.hash("marked-password", subject);
    for stored in [&hash, &bare, "marked-value"] {
        service.verify("marked-password", stored, subject);
    }
    service.client().post("/marked-path", JSON, "marked-body");
    kms.fail("DisabledException");
    service.verify("marked-password", &hash, subject);
    service.gate.wait_for_log(&["DisabledException"]);
    let seen = service.gate.log() + &service.gate.admin().get("/metrics").text();
    let sent_to_kms = kms.calls("Encrypt").pop().unwrap();
    for secret in ["marked", &hash[20..60], &bare[7..], sent_to_kms["Plaintext"].as_str().unwrap()] {
        assert!(!seen.contains(secret), "{secret}");
    }
}
