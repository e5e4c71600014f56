//! Requests that hyper refuses before the proxy sees them.

use super::frames::{DATA, Frames, GOAWAY, RST_STREAM};
use crate::support::{Gate, Http2, eventually, start};

#[test]
fn over_http1_each_is_counted_and_logged_without_its_content() {
    let (backend, gate) = start("limits.headers = '8KiB'");
    let cases = [
        ("GET /?filter=<private> HTTP/1.1\r\nHost: h\r\n\r\n".to_owned(), 400, "Percent-encode"),
        ("GET / HTTP/1.1\r\nprivate header\r\n\r\n".to_owned(), 400, "header lines"),
        ("POST / HTTP/1.1\r\nContent-Length: private\r\n\r\n".to_owned(), 400, "Content-Length"),
        ("\x16\x03\x01private".to_owned(), 400, "TLS"),
        (format!("GET / HTTP/1.1\r\nCookie: {}\r\n\r\n", "private".repeat(2000)), 431, "limits.headers"),
        (format!("GET / HTTP/1.1\r\n{}\r\n", "private: 1\r\n".repeat(513)), 431, "512 lines"),
    ];
    for (earlier, (request, status, cause)) in cases.into_iter().enumerate() {
        assert_eq!(gate.client().connect().send(request).response().status, status);
        await_count(&gate, earlier + 1);
        gate.wait_for_log(&["REQUEST_MALFORMED", "127.0.0.1", cause]);
    }
    assert!(!gate.log().contains("private"));
    assert_eq!(backend.count(), 0);
}

#[test]
fn so_is_each_over_http2() {
    let (_backend, gate) = start("limits.headers = '4KiB'");
    let mut client = Frames::connect(&gate, 1 << 16);
    client.get(1, "/?filter=<private>");
    client.next(RST_STREAM);
    await_count(&gate, 1);
    client.get(3, "/");
    client.next(DATA);

    let large = Http2::in_clear(gate.port).request("GET", "/", &[("cookie", &"private".repeat(700))], "");
    assert_eq!(large.unwrap().status, 431);
    await_count(&gate, 2);

    client.send(DATA, 0, 0, b"private");
    client.next(GOAWAY);
    await_count(&gate, 3);
    gate.wait_for_log(&["REQUEST_MALFORMED", "rules or the limits of HTTP/2"]);
    assert!(!gate.log().contains("private"));
}

#[test]
fn a_client_that_only_hangs_up_is_not() {
    let (_backend, gate) = start("");
    for sent in ["", "GET / HT"] {
        gate.client().connect().send(sent).half_close().until_closed();
    }
    eventually("they are gone", || gate.metric("sealgate_connections", &[]) == 0.0);
    assert_eq!(gate.metric("sealgate_refusals_total", &[]), 0.0);
}

#[track_caller]
fn await_count(gate: &Gate, expected: usize) {
    let count = || gate.metric("sealgate_refusals_total", &[("code", "REQUEST_MALFORMED")]) as usize;
    eventually("the refusal is counted", || count() >= expected);
    assert_eq!(count(), expected);
}
