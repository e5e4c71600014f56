//! A nonce opens one request, once. These tests use the memory store.

use std::thread::sleep;
use std::time::Duration;

use serde_json::json;

use crate::support::{Backend, Challenge, Gate, JSON, PASSWORD, Reply, RsaKey, in_parallel, start};

/// The two ways in which an envelope finds its nonce: by the cookie, and by name.
const SEALS: [fn(&Challenge) -> String; 2] =
    [|challenge| challenge.seal(PASSWORD), |challenge| challenge.seal_named(PASSWORD)];
const INVALID: &str = "400 E2EE_NONCE_INVALID";

#[test]
fn a_replay_is_refused() {
    let (backend, gate) = start("");
    for seal in SEALS {
        let client = gate.client();
        let envelope = seal(&client.challenge());
        assert_eq!(client.send_password(&*envelope).outcome(), "200");
        assert_eq!(client.send_password(envelope).outcome(), INVALID);
    }
    assert_eq!(backend.count(), 2);
}

#[test]
fn of_fifty_simultaneous_copies_exactly_one_arrives() {
    let (backend, gate) = start("server.workers = 4");
    for seal in SEALS {
        let client = gate.client();
        let body = json!({"password": seal(&client.challenge())}).to_string();
        let barrier = std::sync::Barrier::new(50);
        let statuses = in_parallel(50, |_| {
            let mut wire = client.begin_json("/login", body.len());
            barrier.wait();
            wire.send(&body).response().status
        });
        assert_eq!(statuses.iter().filter(|&&status| status == 400).count(), 49, "{statuses:?}");
        assert_eq!(backend.take_requests().len(), 1);
    }
}

#[test]
fn naming_the_nonce_or_not_gives_no_second_use() {
    let (backend, gate) = start("");
    for order in [[0, 1], [1, 0]] {
        let client = gate.client();
        let challenge = client.challenge();
        assert_eq!(order.map(|way| client.send_password(SEALS[way](&challenge)).outcome()), ["200", INVALID]);
    }
    assert_eq!(backend.count(), 2);
}

#[test]
fn a_nonce_is_spent_whatever_the_backend_does() {
    let (mut backend, gate) = start("");
    let client = gate.client();
    let (wrong, lost) = (client.login_body(), client.login_body());
    backend.reply(Reply::empty(401));
    assert_eq!(client.post("/login", JSON, &wrong).outcome(), "401");
    backend.stop();
    assert_eq!(client.post("/login", JSON, &lost).outcome(), "502 UPSTREAM_FAILED");
    backend.resume();
    assert_eq!([wrong, lost].map(|body| client.post("/login", JSON, body).outcome()), [INVALID; 2]);
}

#[test]
fn an_unnamed_nonce_needs_its_own_cookie() {
    let (_backend, gate) = start("");
    let (alice, mallory) = (gate.client(), gate.client());
    let envelope = alice.challenge().seal(PASSWORD);
    assert_eq!(mallory.send_password(&*envelope).outcome(), INVALID);
    // The refusal gave her a cookie with an open nonce, which does not fit.
    assert_eq!(mallory.send_password(&*envelope).outcome(), "400 E2EE_DECRYPTION_FAILED");
    assert_eq!(alice.send_password(envelope).outcome(), "200");
}

#[test]
fn a_named_nonce_works_with_any_cookie_or_none() {
    let (_backend, gate) = start("");
    let other = gate.client();
    other.challenge();
    for client in [gate.client(), other] {
        assert_eq!(client.send_password(gate.client().challenge().seal_named(PASSWORD)).outcome(), "200");
    }
}

#[test]
fn an_envelope_cannot_be_moved_to_a_fresh_nonce() {
    let (_backend, gate) = start("");
    let client = gate.client();
    let recorded = client.challenge().envelope(PASSWORD);
    let response = client.send_password(recorded.naming(&client.challenge().nonce).text());
    assert_eq!(response.outcome(), "400 E2EE_DECRYPTION_FAILED");
}

#[test]
fn eight_tabs_log_in_in_any_order() {
    let (_backend, gate) = start("");
    let client = gate.client();
    let tabs = [(); 8].map(|()| client.challenge());
    for tab in [2, 0, 7, 5, 1, 6, 3, 4] {
        assert_eq!(client.send_password(tabs[tab].seal(PASSWORD)).outcome(), "200", "tab {tab}");
    }
}

#[test]
fn a_ninth_tab_pushes_the_first_out_of_the_cookie_but_not_out_of_the_store() {
    let (_backend, gate) = start("");
    for (seal, outcome) in SEALS.into_iter().zip(["400 E2EE_DECRYPTION_FAILED", "200"]) {
        let client = gate.client();
        let tabs = [(); 9].map(|()| client.challenge());
        assert_eq!(client.send_password(seal(&tabs[0])).outcome(), outcome);
    }
}

#[test]
fn the_envelopes_of_a_request_share_one_nonce() {
    let (backend, gate) = start("");
    for (seal, outcome) in SEALS.into_iter().zip(["400 E2EE_DECRYPTION_FAILED", "400 E2EE_ENVELOPE_MALFORMED"]) {
        let client = gate.client();
        let body = json!({"oldPassword": seal(&client.challenge()), "newPassword": seal(&client.challenge())});
        assert_eq!(client.post_json("/change", &body).outcome(), outcome);
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn the_envelopes_of_a_refused_request_die_with_it() {
    let (backend, gate) = start("");
    for seal in SEALS {
        for (target, body, code) in [
            ("/change", r#"{"oldPassword":@,"newPassword":"clear"}"#, "E2EE_REQUIRED"),
            ("/change?newPassword=clear", r#"{"oldPassword":@}"#, "E2EE_REQUIRED"),
            ("/change", r#"{"oldPassword":@,"newPassword":{"iv":""}}"#, "E2EE_ENVELOPE_MALFORMED"),
            ("/change", r#"{"unlisted":@}"#, "E2EE_FIELD_UNLISTED"),
            ("/change", r#"{"oldPassword":@,"oldPassword":null}"#, "BODY_MALFORMED"),
        ] {
            let client = gate.client();
            let envelope = seal(&client.challenge());
            let refused = client.post(target, JSON, body.replace('@', &json!(envelope).to_string()));
            assert_eq!(refused.outcome(), format!("400 {code}"));
            assert_eq!(client.send_password(envelope).status, 400, "{target} {body}");
        }
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_good_envelope_dies_with_a_bad_one_beside_it() {
    let (backend, gate) = start("");
    for seal in SEALS {
        let client = gate.client();
        let challenge = client.challenge();
        let good = seal(&challenge);
        let body = json!({"oldPassword": good, "newPassword": challenge.envelope("x").with_bad_key().text()});
        assert_eq!(client.post_json("/change", &body).outcome(), "400 E2EE_DECRYPTION_FAILED");
        assert_eq!(client.send_password(good).status, 400);
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_refusal_spends_every_nonce_that_is_named_and_no_other() {
    let (_backend, gate) = start("");
    let client = gate.client();
    let [first, second, other_tab] = [(); 3].map(|()| client.challenge().seal_named(PASSWORD));
    assert_eq!(client.post_json("/change", &json!({"oldPassword": first, "newPassword": second})).status, 400);
    assert_eq!(
        [first, second, other_tab].map(|envelope| client.send_password(envelope).outcome()),
        [INVALID, INVALID, "200"]
    );
}

#[test]
fn a_refusal_of_unnamed_envelopes_spends_all_nonces_of_the_cookie() {
    let (_backend, gate) = start("");
    let client = gate.client();
    let tabs = [(); 3].map(|()| client.challenge());
    assert_eq!(client.send_password(tabs[1].envelope(PASSWORD).with_bad_tag().text()).status, 400);
    assert_eq!(tabs.map(|tab| client.send_password(tab.seal_named(PASSWORD)).outcome()), [INVALID; 3]);
}

#[test]
fn a_nonce_expires() {
    let (_backend, gate) = start("nonces.ttl = '1s'");
    let logins = SEALS.map(|seal| {
        let client = gate.client();
        (seal(&client.challenge()), client)
    });
    sleep(Duration::from_millis(2100));
    assert_eq!(logins.map(|(envelope, client)| client.send_password(envelope).outcome()), [INVALID; 2]);
}

#[test]
fn a_full_store_forgets_its_oldest_nonces() {
    let (_backend, gate) = start("nonces.capacity = 64");
    let challenges: Vec<_> = (0..500).map(|_| gate.client().challenge()).collect();
    let outcomes =
        [499, 498, 1, 0].map(|age| gate.client().send_password(challenges[age].seal_named(PASSWORD)).outcome());
    assert_eq!(outcomes, ["200", "200", INVALID, INVALID]);
}

#[test]
fn a_restart_forgets_every_nonce_though_the_key_stays() {
    let backend = Backend::start();
    let gate = Gate::new(&backend.url(), "key = { provider = 'file', path = 'key.pem' }");
    let mut gate = gate.with_file("key.pem", RsaKey::named("file").pem()).start();
    let body = gate.client().login_body();
    gate.restart();
    assert_eq!(gate.client().post("/login", JSON, body).outcome(), INVALID);
}
