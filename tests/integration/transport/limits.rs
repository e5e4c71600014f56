//! Sizes, times and connections.

use std::io::Write;
use std::thread::sleep;
use std::time::Duration;

use crate::support::{Http2, JSON, Reply, chunk, eventually, start};

const TOO_LARGE: &str = "413 BODY_TOO_LARGE";

#[test]
fn a_body_may_be_as_large_as_the_limit_and_no_larger() {
    let (backend, gate) = start("limits.request_body = '2KiB'");
    let chunked = gate.client().with_header("Content-Type", JSON).with_header("Transfer-Encoding", "chunked");
    for (length, outcome) in [(2048, "200"), (2049, TOO_LARGE)] {
        let body = format!("{:length$}", "{}");
        assert_eq!(gate.client().post("/login", JSON, &body).outcome(), outcome);
        assert_eq!(
            chunked.begin("POST", "/login").send([chunk(&body), chunk("")].concat()).response().outcome(),
            outcome
        );
        let over_http2 = Http2::in_clear(gate.port).request("POST", "/login", &[("content-type", JSON)], &body);
        assert_eq!(over_http2.unwrap().outcome(), outcome);
    }
    assert_eq!(backend.count(), 3);
    assert_eq!(gate.client().post("/upload", JSON, vec![b' '; 3 << 20]).outcome(), "200");
}

#[test]
fn a_declared_length_is_refused_before_the_body_is_asked_for() {
    let (_backend, gate) = start("");
    for length in [(1 << 20) + 1, 1 << 40] {
        let mut wire = gate.client().with_header("Expect", "100-continue").begin_json("/login", length);
        assert_eq!(wire.response().outcome(), TOO_LARGE);
    }
}

#[test]
fn a_client_that_sends_all_before_it_reads_still_gets_the_refusal() {
    let (_backend, gate) = start("");
    let body = vec![b' '; 8 << 20];
    let mut wire = gate.client().begin_json("/login", body.len());
    wire.write_all(&body).unwrap();
    assert_eq!(wire.response().outcome(), TOO_LARGE);
}

#[test]
fn a_body_that_stalls_times_out() {
    let (backend, gate) = start("limits.request_timeout = '1s'");
    let mut wire = gate.client().begin_json("/login", 100);
    let client = Http2::in_clear(gate.port);
    let (response, _stream) = client.open("POST", "/login", &[("content-type", JSON)], false).unwrap();
    assert_eq!(wire.send("{").response().outcome(), "408 BODY_TIMEOUT");
    wire.until_closed();
    assert_eq!(client.response(response).unwrap().outcome(), "408 BODY_TIMEOUT");
    assert_eq!(backend.count(), 0);
}

#[test]
fn dripping_a_head_or_a_body_buys_no_time() {
    let (backend, gate) = start("limits.request_timeout = '1s'");
    let mut in_head = gate.client().connect();
    in_head.send("GET / HTTP/1.1\r\nHost: h\r\nX-Slow: ");
    for mut wire in [in_head, gate.client().begin_json("/login", 100_000)] {
        eventually("the connection is closed", || wire.write_all(b" ").is_err());
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_later_request_on_a_connection_has_the_same_time_for_its_head() {
    let (_backend, gate) = start("limits.request_timeout = '2s'");
    let mut wire = gate.client().begin("GET", "/");
    assert_eq!(wire.response().status, 200);
    assert!(wire.send("GET / HT").until_closed().starts_with("HTTP/1.1 408 "));
}

#[test]
fn between_requests_that_time_does_not_run() {
    let (_backend, gate) = start("limits.request_timeout = '2s'");
    let (mut wire, client) = (gate.client().begin("GET", "/"), Http2::in_clear(gate.port));
    assert_eq!([wire.response().status, client.request("GET", "/", &[], "").unwrap().status], [200; 2]);
    sleep(Duration::from_secs(4));
    wire.send(gate.client().head("GET", "/"));
    assert_eq!([wire.response().status, client.request("GET", "/", &[], "").unwrap().status], [200; 2]);
}

#[test]
fn an_idle_connection_is_closed_without_a_word() {
    let (_backend, gate) = start("limits.idle = '2s'");
    let (mut silent, mut used) = (gate.client().connect(), gate.client().begin("GET", "/"));
    let mut http2 = gate.client().connect();
    http2.send("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0");
    assert_eq!(used.response().status, 200);
    assert_eq!([used.until_closed(), silent.until_closed()], [""; 2]);
    http2.until_closed();
}

#[test]
fn a_head_over_the_limit_is_a_431() {
    for (settings, limit) in [("", 65_536), ("limits.headers = '4KiB'", 4096), ("limits.headers = '200KiB'", 204_800)] {
        let (backend, gate) = start(settings);
        for (length, status) in [(limit - 500, 200), (limit + 1, 431)] {
            let ticket = "t".repeat(length / 4);
            let headers = ["x-a", "x-b", "x-c", "x-d"].map(|name| (name, &*ticket));
            let client = headers.iter().fold(gate.client(), |client, (name, value)| client.with_header(name, value));
            assert_eq!(client.get("/").status, status, "{length} of {limit}");
            let over_http2 = Http2::in_clear(gate.port).request("GET", "/", &headers, "");
            assert_eq!(over_http2.map_or(431, |response| response.status), status, "HTTP/2, {length} of {limit}");
        }
        assert_eq!(backend.count(), 2);
    }
}

#[test]
fn many_small_headers_are_within_it() {
    let (backend, gate) = start("");
    backend.answer(|request| {
        request.headers.iter().fold(Reply::empty(200), |reply, (name, _)| reply.header("X-Seen", name))
    });
    let client = (0..150).fold(gate.client(), |client, number| client.with_header(&format!("X-{number}"), "1"));
    assert!(client.get("/").header_lines("x-seen").len() > 150);
}

#[test]
fn a_connection_past_the_limit_is_turned_away_until_one_is_free() {
    let (backend, gate) = start("limits.connections = 3");
    let latch = backend.hold();
    let mut busy: Vec<_> = (0..3).map(|_| gate.client().begin("GET", "/")).collect();
    eventually("all three are served", || backend.count() == 3);
    assert_eq!(gate.client().get("/").outcome(), "429 RATE_LIMITED");
    assert_eq!(backend.count(), 3);
    assert!(gate.is_ready());
    latch.open();
    assert_eq!(busy.pop().unwrap().response().status, 200);
    eventually("there is room", || {
        gate.client().try_request("GET", "/", "").is_ok_and(|response| response.status == 200)
    });
}

#[test]
fn slow_clients_do_not_hold_up_a_login() {
    let (_backend, gate) = start("server.workers = 1\nlimits.request_timeout = '10m'");
    let _slow: Vec<_> = (0..100).map(|_| gate.client().begin_json("/login", 1 << 20)).collect();
    assert_eq!(gate.client().login().outcome(), "200");
}
