//! The challenge endpoint and the cookie.

use std::collections::HashSet;

use base64::prelude::*;

use crate::support::{MEMBER, PASSWORD, Response, start};

#[test]
fn a_challenge_has_exactly_the_four_members() {
    let (backend, gate) = start("");
    let response = gate.client().get("/_sealgate/challenge");
    let body = response.json();
    assert_eq!(body.as_object().unwrap().len(), 1);
    let mut names: Vec<_> = body[MEMBER].as_object().unwrap().keys().collect();
    names.sort();
    assert_eq!(names, ["algorithm", "nonce", "publicKey", "type"]);
    assert_eq!(body[MEMBER]["type"], "KMS");
    assert_eq!(body[MEMBER]["algorithm"], "RSAES_OAEP_SHA_256");
    assert_eq!(response.header("content-type"), Some("application/json"));
    assert_eq!(response.header("cache-control"), Some("no-store"));
    assert_eq!(backend.count(), 0);
}

#[test]
fn nonces_are_32_bytes_of_padded_base64url_and_never_repeat() {
    let (_backend, gate) = start("");
    let client = gate.client();
    let nonces: HashSet<_> = (0..100).map(|_| BASE64_URL_SAFE.decode(client.challenge().nonce).unwrap()).collect();
    assert_eq!(nonces.len(), 100);
    assert!(nonces.iter().all(|nonce| nonce.len() == 32));
}

#[test]
fn the_cookie_is_hidden_from_scripts_and_other_sites() {
    let (_backend, gate) = start("");
    let attributes = attributes(&gate.client().get("/_sealgate/challenge"));
    for expected in ["HttpOnly", "SameSite=Lax", "Path=/"] {
        assert!(attributes.contains(expected), "{attributes:?}");
    }
    assert!(!attributes.contains("Secure"));
}

#[test]
fn the_cookie_is_secure_when_the_ingress_saw_https() {
    let (_backend, gate) = start("");
    for (name, value) in [("X-Forwarded-Proto", "https"), ("Forwarded", "for=192.0.2.1;proto=https")] {
        let response = gate.client().with_header(name, value).get("/_sealgate/challenge");
        assert!(attributes(&response).contains("Secure"), "{name}");
    }
}

#[test]
fn a_client_keeps_its_cookie_and_shares_it_with_nobody() {
    let (_backend, gate) = start("");
    let (alice, bob) = (gate.client(), gate.client());
    alice.challenge();
    let first = alice.cookie("sealgate").unwrap();
    alice.challenge();
    bob.challenge();
    assert_eq!(alice.cookie("sealgate").unwrap(), first);
    assert_ne!(bob.cookie("sealgate").unwrap(), first);
}

#[test]
fn a_cookie_that_is_not_ours_is_replaced() {
    let (_backend, gate) = start("");
    let client = gate.client();
    for junk in ["", "\"<b>\"", &"A".repeat(3000)] {
        let challenge = client.with_header("Cookie", &format!("sealgate={junk}")).challenge();
        assert_ne!(client.cookie("sealgate").unwrap(), junk);
        assert_eq!(client.send_password(challenge.seal(PASSWORD)).outcome(), "200");
    }
}

#[test]
fn the_cookie_never_reaches_the_backend() {
    let (backend, gate) = start("");
    let client = gate.client();
    assert_eq!(client.login().outcome(), "200");
    assert_eq!(backend.last().header("cookie"), None);

    let cookies = format!("a=1; sealgate={}; not_sealgate=2; sealgate2=3", client.cookie("sealgate").unwrap());
    for target in ["/start", "/elsewhere"] {
        client.with_header("Cookie", &cookies).get(target);
        assert_eq!(backend.last().header_lines("cookie"), ["a=1; not_sealgate=2; sealgate2=3"], "{target}");
    }
}

#[test]
fn our_routes_move_with_the_prefix() {
    let (backend, gate) = start("server.prefix = '/auth/e2ee'");
    let client = gate.client();
    let challenge = client.get("/auth/e2ee/challenge").challenge();
    assert_eq!(client.send_password(challenge.seal(PASSWORD)).outcome(), "200");
    client.get("/_sealgate/challenge");
    assert_eq!(backend.last().target, "/_sealgate/challenge");
}

#[test]
fn a_query_does_not_hide_the_endpoint() {
    let (_backend, gate) = start("");
    assert!(gate.client().get("/_sealgate/challenge?cachebuster=1").json()[MEMBER].is_object());
}

fn attributes(response: &Response) -> HashSet<String> {
    let cookie = response.header("set-cookie").unwrap();
    assert!(cookie.starts_with("sealgate="));
    cookie.split("; ").skip(1).map(String::from).collect()
}
