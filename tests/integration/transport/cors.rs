//! Pages elsewhere that may read our own routes and refusals.

use crate::support::{Client, PASSWORD, Response, start};

const APP: &str = "https://app.example";
const ALLOWED: &str = "server.allowed_origins = ['https://other.example', 'https://app.example']";

#[test]
fn an_allowed_origin_reads_challenges_and_refusals_with_its_cookies() {
    let (_backend, gate) = start(ALLOWED);
    for response in our_answers(&gate.client().with_header("Origin", APP)) {
        assert_eq!(response.header("access-control-allow-origin"), Some(APP));
        assert_eq!(response.header("access-control-allow-credentials"), Some("true"));
        assert!(response.header("vary").unwrap().eq_ignore_ascii_case("origin"));
    }
}

#[test]
fn no_other_origin_does() {
    for (settings, origin) in
        [("", APP), (ALLOWED, "http://app.example"), (ALLOWED, "https://app.example.org"), (ALLOWED, "null")]
    {
        let (_backend, gate) = start(settings);
        for response in our_answers(&gate.client().with_header("Origin", origin)) {
            assert_eq!(response.header("access-control-allow-origin"), None, "{origin}");
        }
    }
}

#[test]
fn we_answer_the_preflight_of_our_own_route() {
    let (backend, gate) = start(ALLOWED);
    let response = gate
        .client()
        .with_header("Origin", APP)
        .with_header("Access-Control-Request-Method", "GET")
        .with_header("Access-Control-Request-Headers", "x-same-domain")
        .request("OPTIONS", "/_sealgate/challenge", "");
    assert!(matches!(response.status, 200 | 204));
    assert_eq!(response.header("access-control-allow-origin"), Some(APP));
    assert_eq!(response.header("access-control-allow-headers"), Some("x-same-domain"));
    assert_eq!(backend.count(), 0);
}

#[test]
fn the_backends_answers_keep_the_backends_policy() {
    let (backend, gate) = start(ALLOWED);
    let client = gate.client().with_header("Origin", APP);
    for response in [client.login(), client.get("/start"), client.request("OPTIONS", "/login", "")] {
        assert_eq!((response.status, response.header("access-control-allow-origin")), (200, None));
    }
    assert_eq!(backend.last().method, "OPTIONS");
}

fn our_answers(client: &Client) -> [Response; 2] {
    [client.get("/_sealgate/challenge"), client.send_password(PASSWORD)]
}
