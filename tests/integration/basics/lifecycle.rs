//! Starting and stopping.

use crate::support::{Backend, Gate, Http2, JSON, PASSWORD, Signal, eventually, start};

#[test]
fn sigterm_finishes_the_requests_under_way() {
    let (backend, mut gate) = start("server.drain = '10m'");
    let (client, latch) = (gate.client(), backend.hold());
    let (first, second) = (client.login_body(), client.login_body());
    let mut at_the_backend = client.begin_json("/login", first.len());
    at_the_backend.send(first);
    let mut still_sending = client.with_header("Expect", "100-continue").begin_json("/login", second.len());
    assert_eq!(still_sending.response().status, 100);
    eventually("the backend has the first request", || backend.count() == 1);

    gate.signal(Signal::TERM);
    eventually("it says that it is not ready", || gate.admin().get("/readyz").status == 503);
    assert!(gate.admin().get("/readyz").text().contains("drain"));
    assert_eq!(gate.admin().get("/livez").status, 200);
    latch.open();
    assert_eq!([at_the_backend.response().status, still_sending.send(second).response().status], [200; 2]);
    assert_eq!(backend.last().json()["password"], PASSWORD);
    assert_eq!(gate.wait().code(), Some(0));
}

#[test]
fn sigterm_finishes_http2_streams_too() {
    let (backend, mut gate) = start("server.drain = '10m'");
    let (client, latch) = (Http2::in_clear(gate.port), backend.hold());
    let (response, _stream) = client.open("GET", "/slow", &[], true).unwrap();
    eventually("the backend has the request", || backend.count() == 1);
    gate.signal(Signal::TERM);
    eventually("it drains", || !gate.is_ready());
    latch.open();
    assert_eq!(client.response(response).unwrap().status, 200);
    assert_eq!(gate.wait().code(), Some(0));
}

#[test]
fn idle_connections_do_not_hold_it_up() {
    for signal in [Signal::TERM, Signal::INT] {
        let (_backend, mut gate) = start("server.drain = '10m'\nlimits.request_timeout = '10m'");
        let _silent = gate.client().connect();
        let mut used = gate.client().begin("GET", "/");
        assert_eq!(used.response().status, 200);
        gate.signal(signal);
        assert_eq!(gate.wait().code(), Some(0));
    }
}

#[test]
fn draining_has_an_end() {
    let (backend, mut gate) = start("server.drain = '1s'\nupstream.timeout = '10m'");
    let _latch = backend.hold();
    let _stuck = gate.client().begin("GET", "/");
    eventually("the backend has the request", || backend.count() == 1);
    gate.signal(Signal::TERM);
    assert_eq!(gate.wait().code(), Some(0));
}

#[test]
fn a_port_that_is_taken_is_named() {
    let (backend, first) = start("");
    for (key, port) in [("server.listen", first.port), ("admin.listen", first.admin_port)] {
        let second = Gate::new(&backend.url(), &format!("{key} = '127.0.0.1:{port}'"));
        second.run(&["serve"]).exits(1).says(&[key, &port.to_string()]);
    }
}

#[test]
fn it_is_ready_before_its_backend_is() {
    let mut backend = Backend::start();
    backend.stop();
    let gate = Gate::new(&backend.url(), "").start();
    assert_eq!(gate.client().post("/login", JSON, "{}").outcome(), "502 UPSTREAM_FAILED");
    backend.resume();
    assert_eq!(gate.client().login().outcome(), "200");
}
