//! Backend connections are reused, and no request that may have arrived is sent twice.

use std::thread::sleep;
use std::time::Duration;

use crate::support::{Backend, Gate, Reply, eventually, start};

const ONE_POOL: &str = "server.workers = 1\nupstream.idle = '10m'";

#[test]
fn clients_share_connections() {
    let (backend, gate) = start(ONE_POOL);
    for _ in 0..30 {
        assert_eq!(gate.client().login().outcome(), "200");
    }
    assert!(backend.connections() < 10, "{} connections", backend.connections());
}

#[test]
fn an_unused_connection_is_given_up_before_backends_close_theirs() {
    for (idle, pause, connections) in
        [("", 1100, 2), ("upstream.idle = '0s'", 0, 2), ("upstream.idle = '10m'", 1100, 1)]
    {
        let (backend, gate) = start(&format!("server.workers = 1\n{idle}"));
        gate.client().request("POST", "/order", "1");
        sleep(Duration::from_millis(pause));
        gate.client().request("POST", "/order", "2");
        assert_eq!(backend.connections(), connections, "{idle}");
    }
}

#[test]
fn and_closed_without_a_further_request() {
    let (backend, gate) = start("");
    let (tell, closed) = std::sync::mpsc::channel();
    backend.take_over(move |_, wire| {
        tell.send(wire.send("HTTP/1.1 204 No Content\r\n\r\n").until_closed()).map_err(std::io::Error::other)
    });
    assert_eq!(gate.client().get("/").status, 204);
    eventually("it is closed", || closed.try_recv().is_ok());
}

#[test]
fn a_connection_that_the_backend_closed_while_idle_causes_no_502() {
    let (backend, gate) = start(ONE_POOL);
    for _ in 0..20 {
        assert_eq!(gate.client().login().outcome(), "200");
        backend.close_connections();
    }
    assert_eq!(backend.count(), 20);
}

#[test]
fn one_that_it_says_it_will_close_is_not_used_again() {
    let (backend, gate) = start(ONE_POOL);
    backend.reply(Reply::empty(200).header("Connection", "close"));
    let mut wire = gate.client().connect();
    for _ in 0..3 {
        assert_eq!(wire.send(gate.client().head("POST", "/")).response().header("connection"), None);
    }
    assert_eq!(backend.connections(), 3);
}

#[test]
fn a_request_that_may_have_arrived_is_not_sent_again() {
    for (method, body) in [("POST", "order"), ("POST", ""), ("PATCH", ""), ("PUT", "file"), ("GET", "query")] {
        let (backend, gate) = dropping_each_second_request();
        assert_eq!(gate.client().request(method, "/", body).outcome(), "502 UPSTREAM_FAILED", "{method} {body}");
        assert_eq!(backend.connections(), 1);
    }
}

#[test]
fn nor_is_an_opened_password() {
    let (backend, gate) = dropping_each_second_request();
    assert_eq!(gate.client().login().outcome(), "502 UPSTREAM_FAILED");
    assert_eq!(backend.connections(), 1);
}

#[test]
fn an_idempotent_request_without_a_body_is() {
    for method in ["GET", "DELETE"] {
        let (backend, gate) = dropping_each_second_request();
        let client = gate.client().with_header("X-Empty", "").with_header("X-Name", "Zoë: a, b");
        assert_eq!(client.request(method, "/a?b", "").outcome(), "204", "{method}");
        let again = backend.last();
        assert_eq!((&*again.method, &*again.target), (method, "/a?b"));
        assert_eq!([again.header("x-empty"), again.header("x-name")], [Some(""), Some("Zoë: a, b")]);
        assert_eq!(backend.connections(), 2);
    }
}

#[test]
fn the_answer_to_a_client_that_left_goes_to_nobody_else() {
    let (backend, gate) = start(ONE_POOL);
    let latch = backend.hold();
    let impatient = gate.client().begin("GET", "/first");
    eventually("the backend has the request", || backend.count() == 1);
    drop(impatient);
    backend.reply(Reply::new("text/plain", "second"));
    latch.open();
    assert_eq!(gate.client().get("/second").text(), "second");
}

/// The pool holds one connection, on which the backend reads the next request and hangs up.
fn dropping_each_second_request() -> (Backend, Gate) {
    let (backend, gate) = start(ONE_POOL);
    backend.take_over(|_, wire| {
        let mut second = wire.send("HTTP/1.1 204 No Content\r\n\r\n").request_head()?;
        wire.read_body(&mut second.message).map(drop)
    });
    assert_eq!(gate.client().get("/warm").status, 204);
    (backend, gate)
}
