//! Starting, readiness and stopping.

use std::{fs, net::TcpStream, os::unix::fs::PermissionsExt, thread};

use serde_json::json;

use super::service::{CHEAP, KEY_FILE, PASSWORD, Service, kms_settings};
use crate::support::{Backend, Client, Gate, Kms, Signal, eventually};

#[test]
fn without_an_upstream_no_proxy_listens_and_a_reload_does_no_harm() {
    for rules in ["", "presets = ['django']"] {
        let service = Service::start(&format!("{KEY_FILE}{CHEAP}{rules}"));
        assert!(TcpStream::connect(("127.0.0.1", service.gate.port)).is_err());
        service.gate.signal(Signal::HUP);
        service.gate.wait_for_log(&["reloaded"]);
        service.hash(PASSWORD, None);
    }
}

#[test]
fn it_is_ready_once_the_key_has_passed_its_test() {
    let kms = Kms::start();
    kms.fail_only("Decrypt", "KMSInternalException");
    let mut service = Service::new(&kms_settings(&kms.server.url()));
    service.gate.launch();
    service.gate.wait_for_log(&["KMSInternalException"]);
    eventually("it names what it waits for", || service.gate.admin().get("/readyz").text().contains("the hash key"));
    assert!(!service.gate.is_ready());
    kms.recover();
    service.gate.wait_until_ready();
}

#[test]
fn sigterm_lets_a_verification_finish() {
    let kms = Kms::start();
    let mut service = Service::start(&format!("{}aws.timeout = '5m'", kms_settings(&kms.server.url())));
    let hash = service.hash(PASSWORD, None);
    kms.forget_calls();
    kms.hang();
    thread::scope(|scope| {
        let request = scope.spawn(|| service.verdict(PASSWORD, &hash, None));
        eventually("the request waits for KMS", || kms.calls("Decrypt").len() == 1);
        service.gate.signal(Signal::TERM);
        eventually("it drains", || !service.gate.is_ready());
        kms.recover();
        assert_eq!(request.join().unwrap(), "valid");
    });
    assert!(service.gate.wait().success());
}

#[test]
fn a_login_under_way_can_still_verify_during_the_drain() {
    let backend = Backend::start();
    let mut service =
        Service::start(&format!("{KEY_FILE}{CHEAP}presets = ['django']\nupstream.url = '{}'", backend.url()));
    let mut login = service.gate.client().with_header("Content-Length", "1").begin("POST", "/other");
    eventually("the proxy calls the backend", || backend.connections() == 1);
    service.gate.signal(Signal::TERM);
    eventually("it drains", || !service.gate.is_ready());
    service.hash(PASSWORD, None);
    login.send("x");
    assert_eq!(login.response().status, 200);
    drop(login);
    assert!(service.gate.wait().success());
}

#[test]
fn it_listens_on_a_unix_socket_also_after_a_crash() {
    let settings = format!("{KEY_FILE}{CHEAP}hashes.listen = 'unix:hashes.sock'");
    let mut gate = Gate::new("", &settings).with_file("first.key", [1; 32]);
    let socket = gate.path("hashes.sock");
    for _ in 0..2 {
        gate.restart();
        assert_eq!(Client::unix(&socket).post_json("/v1/hash", &json!({"password": PASSWORD})).status, 200);
        assert_eq!(fs::metadata(&socket).unwrap().permissions().mode() & 0o777, 0o660);
    }
    let second = Gate::new("", &settings.replace("hashes.sock", socket.to_str().unwrap()));
    second.with_file("first.key", [1; 32]).run(&["serve"]).exits(1).says(&["hashes.listen"]);
    assert_eq!(Client::unix(&socket).post_json("/v1/hash", &json!({"password": PASSWORD})).status, 200);
}
