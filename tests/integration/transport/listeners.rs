//! How clients reach sealgate: TLS, HTTP/2, IPv6.

use std::net::Ipv6Addr;

use rustls::version::{TLS12, TLS13};
use serde_json::json;

use crate::support::{
    Authority, Backend, Client, Gate, Http2, JSON, PASSWORD, Reply, eventually, free_port, saved_on_windows, start,
};

const TLS: &str = "server.tls = { cert = 'tls.crt', key = 'tls.key' }\n";

#[test]
fn tls_1_2_and_1_3_carry_a_login() {
    let (authority, backend, gate) = with_tls("");
    for version in [&TLS12, &TLS13] {
        let client = gate.client().with_tls(authority.client_config_with(&[version]).into());
        assert_eq!(client.login().outcome(), "200");
        assert_eq!(backend.last().json()["password"], PASSWORD);
    }
}

#[test]
fn with_tls_of_our_own_the_clients_forwarded_headers_count_for_nothing() {
    let (authority, backend, gate) = with_tls("");
    let client = gate.client().with_tls(authority.client_config());
    let response =
        client.with_header("X-Forwarded-Proto", "http").with_header("X-Forwarded-For", "192.0.2.9").get("/start");
    assert!(response.header("set-cookie").unwrap().contains("; Secure"));
    assert_eq!(backend.last().header_lines("x-forwarded-proto"), ["https"]);
    assert_eq!(backend.last().header_lines("x-forwarded-for"), ["127.0.0.1"]);
}

#[test]
fn a_failed_or_stalled_handshake_ends_only_its_own_connection() {
    let (authority, backend, gate) = with_tls("limits.request_timeout = '2s'");
    let mut stalled = gate.client().connect();
    stalled.send([0x16, 3, 1]);
    assert!(!gate.client().begin("GET", "/in-clear").until_closed().contains(" 200 "));
    assert!(gate.client().with_tls(Authority::generate().client_config()).try_request("GET", "/", "").is_err());
    stalled.until_closed();
    assert_eq!(backend.count(), 0);
    assert_eq!(gate.client().with_tls(authority.client_config()).get("/").status, 200);
}

#[test]
fn certificate_files_may_be_saved_on_windows() {
    let (backend, authority) = (Backend::start(), Authority::generate());
    let identity = authority.localhost();
    for (cert, key) in saved_on_windows(&identity.cert).into_iter().zip(saved_on_windows(&identity.key)) {
        let gate = Gate::new(&backend.url(), TLS).with_file("tls.crt", cert).with_file("tls.key", key).start();
        assert_eq!(gate.client().with_tls(authority.client_config()).get("/").status, 200);
    }
}

#[test]
fn a_certificate_that_cannot_be_served_stops_the_start() {
    let (backend, authority) = (Backend::start(), Authority::generate());
    let (ours, other) = (authority.localhost(), authority.localhost());
    for (cert, key) in [(&ours.cert, &other.key), (&ours.key, &ours.cert), (&ours.cert, &String::new())] {
        let gate = Gate::new(&backend.url(), TLS).with_file("tls.crt", cert).with_file("tls.key", key);
        gate.run(&["serve"]).exits(2).says(&["server.tls"]);
    }
}

#[test]
fn http2_comes_by_alpn_and_the_authority_becomes_the_host() {
    let (authority, backend, gate) = with_tls("");
    let client = Http2::over_tls(gate.port, &authority.client_config());
    let challenge = client.request("GET", "/_sealgate/challenge", &[], "").unwrap().challenge();
    let body = json!({"password": challenge.seal_named(PASSWORD)}).to_string();
    assert_eq!(
        client.request("POST", "/login?a=b", &[("content-type", JSON)], &body).unwrap().json(),
        json!({"ok": true})
    );
    let request = backend.last();
    assert_eq!((&*request.target, request.header("host")), ("/login?a=b", Some("login.test")));
    assert_eq!(request.json()["password"], PASSWORD);
}

#[test]
fn http2_in_clear_is_held_to_the_same_rules() {
    let (backend, gate) = start("");
    let client = Http2::in_clear(gate.port);
    let response = client.request("POST", "/LOGIN/", &[("content-type", JSON)], r#"{"password":"x"}"#).unwrap();
    assert_eq!(response.outcome(), "400 E2EE_REQUIRED");
    assert_eq!(backend.count(), 0);
}

#[test]
fn split_cookie_fields_are_joined_without_ours() {
    let (backend, gate) = start("");
    let jar = gate.client();
    let body = json!({"password": jar.challenge().seal(PASSWORD)}).to_string();
    let ours = format!("sealgate={}", jar.cookie("sealgate").unwrap());
    let client = Http2::in_clear(gate.port);
    let headers = [("cookie", "first=1"), ("content-type", JSON), ("cookie", &ours), ("cookie", "second=2; third=3")];
    assert_eq!(client.request("POST", "/login", &headers, &body).unwrap().outcome(), "200");
    assert_eq!(backend.last().header_lines("cookie"), ["first=1; second=2; third=3"]);
    client.request("GET", "/", &[("cookie", "first=1"), ("cookie", "second=2")], "").unwrap();
    assert_eq!(backend.last().header_lines("cookie"), ["first=1; second=2"]);
}

#[test]
fn an_http2_body_of_unknown_length_arrives_on_any_method() {
    let (backend, gate) = start("");
    let client = Http2::in_clear(gate.port);
    for method in ["POST", "DELETE", "GET"] {
        client.request(method, "/search", &[], "query").unwrap();
        assert_eq!(backend.last().text(), "query", "{method}");
    }
}

#[test]
fn http2_bodies_may_be_larger_than_every_window() {
    let (backend, gate) = start("");
    backend.answer(|request| Reply::new("text/plain", &request.body));
    let body: String = (0..500_000).map(|number| format!("{number}\n")).collect();
    assert!(Http2::in_clear(gate.port).request("PUT", "/file", &[], &body).unwrap().text() == body);
}

#[test]
fn the_streams_of_one_connection_do_not_wait_for_each_other() {
    let (backend, gate) = start("");
    let (client, latch) = (Http2::in_clear(gate.port), backend.hold());
    let streams: Vec<_> = (0..20).map(|_| client.open("GET", "/", &[], true).unwrap()).collect();
    eventually("the backend has them all", || backend.count() == 20);
    latch.open();
    assert!(streams.into_iter().all(|(response, _stream)| client.response(response).unwrap().status == 200));
}

#[test]
fn ipv6_works_on_both_sides() {
    let (backend, port) = (Backend::start_on(Ipv6Addr::LOCALHOST.into()), free_port());
    let _gate = Gate::new(&backend.url(), &format!("server.listen = '[::1]:{port}'")).start();
    assert_eq!(Client::at((Ipv6Addr::LOCALHOST, port).into()).login().outcome(), "200");
    assert_eq!(backend.last().header("x-forwarded-for"), Some("::1"));
}

fn with_tls(settings: &str) -> (Authority, Backend, Gate) {
    let (authority, backend) = (Authority::generate(), Backend::start());
    let identity = authority.localhost();
    let gate = Gate::new(&backend.url(), &format!("{TLS}{settings}"));
    (authority, backend, gate.with_file("tls.crt", identity.cert).with_file("tls.key", identity.key).start())
}
