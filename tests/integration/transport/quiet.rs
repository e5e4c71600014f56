//! An HTTP/1 connection that goes quiet gives up its buffers, and must then go on as if nothing had happened.

use std::thread::sleep;
use std::time::Duration;

use crate::support::{Authority, Backend, Gate, Reply, Signal, chunk, start};

/// This is longer than a connection keeps its buffers.
const PAUSE: Duration = Duration::from_millis(1400);
const GET: &str = "GET / HTTP/1.1\r\nHost: h\r\n\r\n";

#[test]
fn no_pipelined_byte_is_lost() {
    let (backend, gate) = start("");
    let second = "GET /second HTTP/1.1\r\nHost: h\r\n\r\n";
    let mut wires = [1, 9, second.len() - 1].map(|cut| (gate.client().connect(), second.split_at(cut)));
    for (wire, (start, _)) in &mut wires {
        assert_eq!(wire.send(format!("{GET}\r\n{start}")).response().status, 200);
    }
    sleep(PAUSE);
    for (wire, (_, rest)) in &mut wires {
        assert_eq!(wire.send(rest).response().status, 200);
        assert_eq!(backend.last().target, "/second");
    }
}

#[test]
fn half_a_pipelined_head_times_out_like_any_other() {
    let (_backend, gate) = start("limits.request_timeout = '1s'");
    let mut wire = gate.client().connect();
    assert_eq!(wire.send(format!("{GET}GET / HT")).response().status, 200);
    assert!(wire.until_closed().starts_with("HTTP/1.1 408 "));
}

#[test]
fn the_rest_of_a_body_is_never_taken_for_a_request() {
    let (backend, gate) = start("");
    backend.take_over(|mut request, wire| {
        wire.send(Reply::empty(202).to_bytes("PUT")).read_body(&mut request.message).map(drop)
    });
    let hidden = "GET /hidden HTTP/1.1\r\nHost: h\r\n\r\n";
    let with_length = format!("Content-Length: {}\r\n\r\n.", hidden.len() + 1);
    let in_chunks = format!("Transfer-Encoding: chunked\r\n\r\n{:x}\r\n.", hidden.len() + 1);
    // The backend answers the first of these before it has the body. sealgate answers the second, and reads no body.
    let mut wires = Vec::new();
    for target in ["/upload", "/_sealgate/challenge"] {
        for (framing, end) in [(&with_length, Vec::new()), (&in_chunks, [b"\r\n".to_vec(), chunk("")].concat())] {
            let mut wire = gate.client().connect();
            wire.send(format!("PUT {target} HTTP/1.1\r\nHost: h\r\n{framing}")).response();
            wires.push((wire, end));
        }
    }
    sleep(PAUSE);
    for (mut wire, end) in wires {
        assert_eq!(
            wire.send(hidden).send(end).send("GET /last HTTP/1.0\r\n\r\n").until_closed().matches("HTTP/1.1 ").count(),
            0
        );
    }
    assert!(backend.requests().iter().all(|request| request.target != "/hidden"));
}

#[test]
fn it_works_over_tls_and_a_drain_finds_it() {
    let (authority, backend) = (Authority::generate(), Backend::start());
    let identity = authority.localhost();
    let settings = "server = { drain = '10m', tls = { cert = 'tls.crt', key = 'tls.key' } }";
    let mut gate = Gate::new(&backend.url(), settings)
        .with_file("tls.crt", &identity.cert)
        .with_file("tls.key", &identity.key)
        .start();
    let mut wire = gate.client().with_tls(authority.client_config()).connect();
    for _ in 0..2 {
        let large = format!("GET / HTTP/1.1\r\nHost: h\r\nCookie: a={}\r\n\r\n", "a".repeat(20_000));
        assert_eq!(wire.send(large).response().status, 200);
        sleep(PAUSE);
    }
    gate.signal(Signal::TERM);
    assert_eq!(wire.until_closed(), "");
    assert!(gate.wait().success());
}

#[test]
fn in_a_crowd_all_are_served_again_and_again() {
    let (backend, gate) = start("server.workers = 1");
    let mut crowd: Vec<_> = (0..200).map(|_| gate.client().connect()).collect();
    let upload = "PUT / HTTP/1.1\r\nHost: h\r\nContent-Length: 2\r\n\r\nab";
    let (start, rest) = GET.split_at(7);
    for (sent, answers) in [(format!("{GET}{upload}{start}"), 2), (format!("{rest}{upload}"), 2), (GET.into(), 1)] {
        for wire in &mut crowd {
            wire.send(&sent);
        }
        assert!(crowd.iter_mut().all(|wire| (0..answers).all(|_| wire.response().status == 200)));
        sleep(Duration::from_millis(100));
    }
    assert_eq!(backend.count(), 200 * 5);
}
