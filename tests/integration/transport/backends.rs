//! How sealgate reaches the backend, and what it says when it cannot.

use super::chunked_head;
use crate::support::{Authority, Backend, Gate, Http2, JSON, Latch, PASSWORD, chunk, start};

const FAILED: &str = "502 UPSTREAM_FAILED";

#[test]
fn over_a_unix_socket() {
    let backend = Backend::start_unix();
    assert_eq!(Gate::new(&backend.url(), "").start().client().login().outcome(), "200");
    assert_eq!(backend.last().json()["password"], PASSWORD);
}

#[test]
fn by_the_name_localhost() {
    let backend = Backend::start();
    let gate = Gate::new(&backend.url().replace("127.0.0.1", "localhost"), "").start();
    assert_eq!(gate.client().login().outcome(), "200");
}

#[test]
fn over_https_only_a_certificate_of_the_right_authority_and_name_gets_the_password() {
    let authority = Authority::generate();
    let backend = Backend::start_tls(authority.issue(&["iam.internal"]).server_config(None));
    for (ca, tls, outcome) in [
        (Authority::generate().pem(), "ca = 'ca.crt', server_name = 'iam.internal'", FAILED),
        (authority.pem(), "server_name = 'iam.internal'", FAILED),
        (authority.pem(), "ca = 'ca.crt'", FAILED),
        (authority.pem(), "ca = 'ca.crt', server_name = 'iam.internal'", "200"),
    ] {
        let gate = Gate::new(&backend.url(), &format!("upstream.tls = {{ {tls} }}")).with_file("ca.crt", ca).start();
        assert_eq!(gate.client().login().outcome(), outcome, "{tls}");
    }
    assert_eq!(backend.count(), 1);
}

#[test]
fn a_backend_may_demand_a_client_certificate() {
    let (servers, clients) = (Authority::generate(), Authority::generate());
    let backend = Backend::start_tls(servers.localhost().server_config(Some(&clients)));
    let identity = clients.issue(&["sealgate"]);
    for (tls, outcome) in [("", FAILED), (", cert = 'client.crt', key = 'client.key'", "200")] {
        let gate = Gate::new(&backend.url(), &format!("upstream.tls = {{ ca = 'ca.crt'{tls} }}"))
            .with_file("ca.crt", servers.pem())
            .with_file("client.crt", &identity.cert)
            .with_file("client.key", &identity.key)
            .start();
        assert_eq!(gate.client().login().outcome(), outcome);
    }
}

#[test]
fn an_unreachable_backend_is_a_502_that_does_not_show_its_address() {
    let (mut backend, gate) = start("");
    backend.stop();
    let response = gate.client().get("/");
    assert_eq!(response.outcome(), FAILED);
    assert!(!response.text().contains("127.0.0.1"));
}

#[test]
fn an_answer_that_is_not_http_is_a_502() {
    let (backend, gate) = start("");
    let two_lengths = "HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab";
    for answer in ["", "SSH-2.0-OpenSSH\r\n", "HTTP/1.1 200 OK\r\nCut: he", two_lengths] {
        backend.reply_raw(answer);
        assert_eq!(gate.client().get("/").outcome(), FAILED, "{answer}");
    }
}

#[test]
fn an_answer_that_breaks_off_never_looks_complete() {
    let (backend, gate) = start("");
    let short = format!("HTTP/1.1 200 OK\r\nContent-Type: {JSON}\r\nContent-Length: 9\r\n\r\n{{}}");
    for answer in [[chunked_head(JSON).into_bytes(), chunk("{}")].concat(), short.into_bytes()] {
        backend.reply_raw(answer);
        assert_eq!(gate.client().get("/start").outcome(), FAILED);
        assert!(gate.client().try_request("GET", "/streamed", "").ok().is_none_or(|response| response.status == 502));
        let over_http2 = Http2::in_clear(gate.port).request("GET", "/streamed", &[], "");
        assert!(over_http2.ok().is_none_or(|response| response.status == 502));
    }
}

#[test]
fn a_backend_that_refuses_an_upload_and_hangs_up_is_heard() {
    let authority = Authority::generate();
    let over_tls = Backend::start_tls(authority.localhost().server_config(None));
    let trust = "upstream.tls = { ca = 'ca.crt', server_name = 'localhost' }";
    for (backend, settings) in [(Backend::start(), ""), (Backend::start_unix(), ""), (over_tls, trust)] {
        backend.take_over(|_, wire| {
            wire.send("HTTP/1.1 401 Unauthorized\r\nContent-Length: 2\r\nConnection: close\r\n\r\nno");
            Ok(())
        });
        let gate = Gate::new(&backend.url(), settings).with_file("ca.crt", authority.pem()).start();
        for _ in 0..20 {
            let mut wire = gate.client().with_header("Content-Length", "2000000").begin("PUT", "/file");
            let response = wire.send(vec![0; 2_000_000]).response();
            assert_eq!((response.status, response.text()), (401, "no".into()), "{}", backend.url());
        }
    }
}

#[test]
fn a_backend_that_does_not_start_to_answer_is_a_504() {
    let (backend, gate) = start("upstream.timeout = '1s'");
    let _latch = backend.hold();
    assert_eq!(gate.client().login().outcome(), "504 UPSTREAM_TIMEOUT");
    assert!(backend.count() <= 1);
}

#[test]
fn so_is_one_that_stalls_in_a_body_that_we_must_buffer() {
    let (backend, gate) = start("upstream.timeout = '1s'");
    let latch = Latch::default();
    let held = latch.clone();
    backend.take_over(move |_, wire| {
        wire.send(chunked_head(JSON)).send(chunk("{"));
        held.wait();
        Ok(())
    });
    assert_eq!(gate.client().get("/start").outcome(), "504 UPSTREAM_TIMEOUT");
}
