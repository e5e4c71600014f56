//! SIGTERM.

use std::thread;

use serde_json::json;

use super::hash_service;
use crate::support::{Backend, Client, Gate, JSON, Kms, Latch, PASSWORD, Reply, Signal, eventually, free_port, start};

#[test]
fn a_request_at_the_backend_is_answered() {
    let (backend, mut gate) = start("server.drain = '10m'");
    let release = hold(&backend);
    let client = gate.client();
    let login = thread::spawn(move || client.login().outcome());
    eventually("the login is at the backend", || backend.requests().len() == 1);
    terminate(&gate);
    assert_eq!(gate.admin().get("/livez").status, 200);
    release.open();
    assert_eq!(login.join().unwrap(), "200");
    assert!(gate.wait().success());
}

#[test]
fn a_login_at_the_key_service_is_finished() {
    let kms = Kms::start();
    let (backend, mut gate) = start(&(kms.settings() + "aws.timeout = '10m'\nserver.drain = '10m'"));
    kms.forget_calls();
    kms.hang();
    let client = gate.client();
    let login = thread::spawn(move || client.login().outcome());
    eventually("the envelope is at KMS", || !kms.calls("Decrypt").is_empty());
    terminate(&gate);
    kms.recover();
    assert_eq!(login.join().unwrap(), "200");
    assert_eq!(backend.last().json()["password"], PASSWORD);
    assert!(gate.wait().success());
}

#[test]
fn a_body_that_is_still_to_come_is_waited_for() {
    let (_backend, mut gate) = start("server.drain = '10m'");
    let client = gate.client();
    let body = json!({"password": client.challenge().seal(PASSWORD)}).to_string();
    let client = client.with_header("Content-Type", JSON).with_header("Expect", "100-continue");
    let mut wire = client.with_header("Content-Length", &body.len().to_string()).begin("POST", "/login");
    assert_eq!(wire.response_head().unwrap().status, 100);
    terminate(&gate);
    assert_eq!(wire.send(body).response().outcome(), "200");
    assert!(gate.wait().success());
}

#[test]
fn connections_that_wait_in_the_kernel_are_served() {
    let (_backend, mut gate) = start("server.drain = '10m'");
    gate.signal(Signal::STOP);
    let mut waiting: Vec<_> = (0..300).map(|_| gate.client().begin("GET", "/_sealgate/challenge")).collect();
    gate.signal(Signal::TERM);
    gate.signal(Signal::CONT);
    assert!(waiting.iter_mut().all(|wire| wire.response().status == 200));
    assert!(gate.wait().success());
}

#[test]
fn so_are_those_of_the_hash_service() {
    let port = free_port();
    let mut gate = hash_service(&format!("127.0.0.1:{port}")).start();
    gate.signal(Signal::STOP);
    let mut waiting: Vec<_> = (0..300).map(|_| Client::new(port).begin("GET", "/")).collect();
    gate.signal(Signal::TERM);
    gate.signal(Signal::CONT);
    assert!(waiting.iter_mut().all(|wire| wire.try_response().is_ok()));
    assert!(gate.wait().success());
}

#[test]
fn idle_connections_do_not_hold_it_up() {
    let (_backend, mut gate) = start("server.drain = '10m'\nlimits.request_timeout = '10m'");
    let _unused = gate.client().connect();
    let mut used = gate.client().begin("GET", "/other");
    assert_eq!(used.response().status, 200);
    gate.signal(Signal::TERM);
    assert!(gate.wait().success());
}

#[test]
fn a_request_that_outlasts_the_drain_is_cut_off() {
    let (backend, mut gate) = start("server.drain = '1s'\nupstream.timeout = '10m'");
    let _never = hold(&backend);
    let mut wire = gate.client().begin("GET", "/other");
    eventually("the request is at the backend", || backend.requests().len() == 1);
    gate.signal(Signal::TERM);
    assert!(gate.wait().success());
    assert!(!wire.try_response().is_ok_and(|response| response.status == 200));
}

#[track_caller]
fn terminate(gate: &Gate) {
    gate.signal(Signal::TERM);
    eventually("it is unready", || !gate.is_ready());
    let answer = gate.admin().get("/readyz");
    assert!(answer.status == 503 && answer.text().contains("drain"), "{}", answer.text());
}

/// The backend answers once the latch is open.
fn hold(backend: &Backend) -> Latch {
    let latch = Latch::default();
    let held = latch.clone();
    backend.answer(move |_| {
        held.wait();
        Reply::json(json!({}))
    });
    latch
}
