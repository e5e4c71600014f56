//! Whose word counts for where a request came from.

use crate::support::{Message, start};

const CLAIMS: [(&str, &str); 5] = [
    ("X-Forwarded-For", "192.0.2.7"),
    ("X-Forwarded-Proto", "https"),
    ("X-Forwarded-Host", "claimed.example"),
    ("X-Forwarded-Prefix", "/claimed"),
    ("Forwarded", "for=192.0.2.7;proto=https"),
];

#[test]
fn a_sidecar_believes_its_ingress() {
    assert_believed("");
}

#[test]
fn a_trusted_proxy_is_believed() {
    assert_believed("server.trusted_proxies = ['10.0.0.0/8', '127.0.0.0/24']");
}

#[test]
fn any_other_peers_claims_are_replaced_by_what_we_saw() {
    let (request, response) = exchange("server.trusted_proxies = ['10.0.0.0/8']");
    assert_eq!(request.header_lines("x-forwarded-for"), ["127.0.0.1"]);
    assert_eq!(request.header_lines("x-forwarded-proto"), ["http"]);
    for (name, value) in &request.headers {
        assert!(!value.contains("claimed") && !value.contains("192.0.2.7"), "{name}: {value}");
    }
    assert!(!response.header("set-cookie").unwrap().contains("; Secure"));
}

#[test]
fn several_lines_of_addresses_keep_their_order() {
    let (backend, gate) = start("");
    gate.client()
        .with_header("X-Forwarded-For", "192.0.2.1, 192.0.2.2")
        .with_header("X-Forwarded-For", "192.0.2.3")
        .get("/");
    assert_eq!(addresses(&backend.last()), "192.0.2.1, 192.0.2.2, 192.0.2.3, 127.0.0.1");
}

#[test]
fn a_client_cannot_have_ours_dropped_as_hop_by_hop() {
    let (backend, gate) = start("");
    gate.client().with_header("Connection", "X-Forwarded-For").get("/");
    assert_eq!(addresses(&backend.last()), "127.0.0.1");
}

#[track_caller]
fn assert_believed(settings: &str) {
    let (request, response) = exchange(settings);
    assert_eq!(addresses(&request), "192.0.2.7, 127.0.0.1");
    for (name, value) in &CLAIMS[1..] {
        assert_eq!(request.header_lines(name), [*value]);
    }
    assert!(response.header("set-cookie").unwrap().contains("; Secure"));
}

/// What the backend and the client get when the client makes every claim.
fn exchange(settings: &str) -> (Message, Message) {
    let (backend, gate) = start(settings);
    let response =
        CLAIMS.iter().fold(gate.client(), |client, (name, value)| client.with_header(name, value)).get("/start");
    (backend.last().message, response.message)
}

fn addresses(request: &Message) -> String {
    request.header_lines("x-forwarded-for").join(", ")
}
