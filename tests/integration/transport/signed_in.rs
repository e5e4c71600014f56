//! Negotiate and NTLM sign in a backend connection, which must then serve one client connection alone.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::sleep;
use std::time::Duration;

use super::chunked_head;
use crate::support::{Backend, Gate, Http2, Latch, Reply, Request, Wire, eventually, start};

const ONE_POOL: &str = "server.workers = 1\nupstream.idle = '10m'";

#[test]
fn strangers_do_not_inherit_a_login() {
    let (_backend, gate, _) = windows_site(ONE_POOL);
    for (header, scheme) in [
        ("Authorization", "Negotiate"),
        ("Authorization", "nEGOTIATE"),
        ("Authorization", "ntlm\t"),
        ("Authorization", "Kerberos"),
        ("Proxy-Authorization", "NTLM"),
    ] {
        let mut ada = gate.client().connect();
        assert_eq!(ask(&mut ada, &format!("{header}: {scheme} ticket\r\n")), 200);
        assert_eq!([(); 3].map(|()| gate.client().get("/").status), [401; 3], "{header}: {scheme}");
        assert_eq!(ask(&mut ada, ""), 200, "{header}: {scheme}");
    }
}

#[test]
fn the_legs_of_a_handshake_share_a_connection_that_nobody_else_gets() {
    let (_backend, gate, _) = windows_site(ONE_POOL);
    // The backend also takes a first leg in a header that sealgate knows nothing about.
    for header in ["Authorization", "X-Authorization"] {
        let (mut ada, mut stranger) = (gate.client().connect(), gate.client().connect());
        assert_eq!(ask(&mut ada, &format!("{header}: NTLM hello\r\n")), 401);
        assert_eq!(ask(&mut stranger, "Authorization: NTLM proof\r\n"), 401);
        assert_eq!(ask(&mut ada, "Authorization: NTLM proof\r\n"), 200);
        assert_eq!(gate.client().get("/").status, 401);
    }
}

#[test]
fn a_login_lasts_whatever_upstream_idle_says_and_ends_with_its_client() {
    for idle in ["0s", "100ms"] {
        let (_backend, gate, open) = windows_site(&format!("upstream.idle = '{idle}'"));
        let mut ada = gate.client().connect();
        assert_eq!(ask(&mut ada, "Authorization: Negotiate ticket\r\n"), 200);
        sleep(Duration::from_millis(1300));
        assert_eq!(ask(&mut ada, ""), 200);
        drop(ada);
        eventually("the backend's connection is closed", || open.load(SeqCst) == 0);
    }
}

#[test]
fn when_the_backend_closes_the_client_signs_in_again() {
    let (backend, gate, _) = windows_site(ONE_POOL);
    let mut ada = gate.client().connect();
    for _ in 0..3 {
        assert_eq!([ask(&mut ada, ""), ask(&mut ada, "Authorization: Negotiate ticket\r\n")], [401, 200]);
        assert_eq!([gate.client().get("/").status, ask(&mut ada, "")], [401, 200]);
        backend.close_connections();
    }
}

#[test]
fn http2_streams_take_turns_on_their_signed_in_connection() {
    let (_backend, gate, _) = windows_site(ONE_POOL);
    let (ada, stranger) = (Http2::in_clear(gate.port), Http2::in_clear(gate.port));
    assert_eq!(ada.request("GET", "/", &[("authorization", "Negotiate ticket")], "").unwrap().status, 200);
    assert_eq!(stranger.request("GET", "/", &[], "").unwrap().status, 401);
    let streams = [(); 3].map(|()| ada.open("GET", "/", &[], true).unwrap().0);
    assert_eq!(streams.map(|stream| ada.response(stream).unwrap().status), [200; 3]);
}

#[test]
fn an_endless_answer_on_it_does_not_hold_up_the_other_streams() {
    let (backend, gate) = start(ONE_POOL);
    let never = Latch::default();
    let held = never.clone();
    backend.take_over(move |_, wire| {
        wire.send(chunked_head("text/event-stream"));
        held.wait();
        Ok(())
    });
    let ada = Http2::in_clear(gate.port);
    let _events = ada.open("GET", "/events", &[("authorization", "Negotiate ticket")], true).unwrap();
    eventually("the events flow", || backend.count() == 1);
    backend.reply(Reply::empty(204));
    assert_eq!(ada.request("GET", "/", &[], "").unwrap().status, 204);
}

#[test]
fn other_schemes_and_bare_invitations_leave_connections_shared() {
    let (backend, gate, _) = windows_site(ONE_POOL);
    for _ in 0..20 {
        assert_eq!(gate.client().with_header("Authorization", "Bearer token").get("/").status, 401);
    }
    assert!(backend.connections() < 10, "{} connections", backend.connections());
}

fn ask(wire: &mut Wire, header_lines: &str) -> u16 {
    wire.send(format!("GET / HTTP/1.1\r\nHost: h\r\n{header_lines}\r\n")).response().status
}

/// A connection is signed in by a `ticket`, or by a `hello` and then a `proof`. Also returns the number of open ones.
fn windows_site(settings: &str) -> (Backend, Gate, Arc<AtomicUsize>) {
    let (backend, gate) = start(settings);
    let open = Arc::new(AtomicUsize::new(0));
    let counted = open.clone();
    backend.take_over(move |first, wire| {
        counted.fetch_add(1, SeqCst);
        let (mut has_greeted, mut is_signed_in, mut next) = (false, false, Ok(first));
        while let Ok(request) = next {
            is_signed_in |= says(&request, "ticket") || (has_greeted && says(&request, "proof"));
            has_greeted = says(&request, "hello");
            let challenge = if has_greeted { "NTLM challenge" } else { "Negotiate, NTLM" };
            let reply =
                if is_signed_in { Reply::empty(200) } else { Reply::empty(401).header("WWW-Authenticate", challenge) };
            next = wire.send(reply.to_bytes("GET")).request_head();
        }
        counted.fetch_sub(1, SeqCst);
        Ok(())
    });
    (backend, gate, open)
}

fn says(request: &Request, word: &str) -> bool {
    request.headers.iter().any(|(name, value)| name.ends_with("Authorization") && value.ends_with(word))
}
