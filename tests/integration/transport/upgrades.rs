//! WebSockets pass, and nothing else may become a tunnel.

use std::io::Read;
use std::thread::sleep;
use std::time::Duration;

use crate::support::{Client, Gate, JSON, start};

const SWITCH: &str = "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\
                      Sec-WebSocket-Accept: answer\r\n\r\n";

#[test]
fn a_websocket_carries_bytes_both_ways_until_one_side_closes() {
    let (backend, gate) = start("");
    backend.take_over(|_, wire| {
        wire.send(format!("{SWITCH}hello"));
        let mut rest = Vec::new();
        wire.read_to_end(&mut rest)?;
        wire.send(rest.to_ascii_uppercase());
        Ok(())
    });
    for target in ["/socket", "/start"] {
        let mut wire = upgrading(&gate, "WebSocket").with_header("Sec-WebSocket-Key", "question").begin("GET", target);
        let response = wire.response();
        assert_eq!((response.status, response.header("sec-websocket-accept")), (101, Some("answer")));
        assert!(response.header("connection").unwrap().eq_ignore_ascii_case("upgrade"));
        assert_eq!(wire.exactly(5).unwrap(), b"hello");
        assert_eq!(wire.send("bye").half_close().until_closed(), "BYE");

        let request = backend.last();
        assert_eq!(request.header("sec-websocket-key"), Some("question"));
        assert!(request.header("upgrade").unwrap().eq_ignore_ascii_case("websocket"));
    }
}

#[test]
fn a_quiet_websocket_outlasts_every_timeout() {
    let (backend, gate) = start("upstream.timeout = '3s'\nlimits = { request_timeout = '3s', idle = '3s' }");
    backend.take_over(|_, wire| {
        let ping = wire.send(SWITCH).exactly(4)?;
        wire.send(ping);
        Ok(())
    });
    let mut wire = upgrading(&gate, "websocket").begin("GET", "/socket");
    assert_eq!(wire.response().status, 101);
    sleep(Duration::from_secs(4));
    assert_eq!(wire.send("ping").until_closed(), "ping");
}

#[test]
fn after_a_declined_upgrade_the_rules_still_apply() {
    let (backend, gate) = start("");
    let mut wire = upgrading(&gate, "websocket").begin("GET", "/socket");
    assert_eq!(wire.response().status, 200);
    wire.send(gate.client().head("GET", "/login?password=x"));
    assert!(wire.try_response().ok().is_none_or(|response| response.outcome() == "400 E2EE_REQUIRED"));
    assert_eq!(backend.count(), 1);
}

#[test]
fn any_other_upgrade_is_dropped() {
    let (backend, gate) = start("");
    for protocols in ["h2c", "TLS/1.2", "h2c, websocket"] {
        assert_eq!(upgrading(&gate, protocols).get("/").status, 200);
        assert!(backend.last().header("upgrade").is_none_or(|left| left == "websocket"), "{protocols}");
    }
}

#[test]
fn a_switch_that_nobody_asked_for_is_a_502() {
    let (backend, gate) = start("");
    backend.reply_raw(SWITCH);
    assert_eq!(gate.client().get("/").outcome(), "502 UPSTREAM_FAILED");
    backend.reply_raw(SWITCH.replace("websocket", "h2c"));
    assert_eq!(upgrading(&gate, "websocket").get("/").outcome(), "502 UPSTREAM_FAILED");
}

#[test]
fn asking_for_an_upgrade_does_not_lift_a_rule() {
    let (backend, gate) = start("");
    let response = upgrading(&gate, "websocket").post("/login", JSON, r#"{"password":"x"}"#);
    assert_eq!(response.outcome(), "400 E2EE_REQUIRED");
    assert_eq!(backend.count(), 0);
}

#[test]
fn connect_opens_no_tunnel() {
    let (backend, gate) = start("");
    let own_backend = backend.url().replace("http://", "");
    assert_eq!(gate.client().request("CONNECT", &own_backend, "").outcome(), "400 REQUEST_MALFORMED");
    assert_eq!(backend.count(), 0);
}

fn upgrading(gate: &Gate, protocols: &str) -> Client {
    gate.client().with_header("Connection", "keep-alive, Upgrade").with_header("Upgrade", protocols)
}
