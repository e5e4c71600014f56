//! One-time keys on one replica: the offer, the second seal, and the place that it binds.

use std::collections::BTreeSet;

use base64::prelude::*;
use serde_json::{Value, json};

use super::parts::{DECRYPTION_FAILED, KEMS, NONCE_INVALID, Offer};
use crate::support::{FORM, Kms, MEMBER, PASSWORD, form, in_parallel, multipart, run, sealgate, start};

const HERE: Option<&str> = Some("POST /login password");
const MISPLACED: &str = "400 E2EE_ENVELOPE_MISPLACED";
const MALFORMED: &str = "400 E2EE_ENVELOPE_MALFORMED";

#[test]
fn the_first_known_kem_is_offered_and_only_on_request() {
    let (_backend, gate) = start("");
    let client = gate.client();
    for (asked, kem, size) in [
        ("MLKEM768-X25519,X25519", KEMS[0], 1216),
        ("future,X25519,MLKEM768-X25519", KEMS[1], 32),
        ("future%2C+X25519&other=1", KEMS[1], 32),
    ] {
        let offer = Offer::fetch(&client, asked);
        assert_eq!((offer.kem.as_str(), offer.public_key.len()), (kem, size));
    }
    for query in ["", "?kem=", "?kem=future", "?other=X25519"] {
        let answer = client.get(&format!("/_sealgate/challenge{query}")).json();
        assert!(answer.as_object().unwrap().keys().eq([MEMBER]), "{query}");
    }
}

#[test]
fn an_envelope_opens_once_in_any_spelling_of_its_place_and_is_counted() {
    let (backend, gate) = start("");
    let client = gate.client();
    for kem in KEMS {
        for place in [HERE, Some("POST /x/..//LOG%69N/ Password"), None] {
            let envelope = Offer::fetch(&client, kem).seal(place);
            assert_eq!(client.send_password(envelope.to_string()).outcome(), "200", "{kem} {place:?}");
            assert_eq!(backend.last().json()["password"], PASSWORD);
            assert_eq!(client.post_json("/change", &json!({"newPassword": envelope})).outcome(), NONCE_INVALID);
        }
    }
    // A client may ask for a key and then not use it.
    assert_eq!(client.send_password(Offer::fetch(&client, "X25519").challenge.seal(PASSWORD)).outcome(), "200");
    let opened = [KEMS[0], KEMS[1], "none"].map(|kem| gate.metric("sealgate_envelopes_opened_total", &[("kem", kem)]));
    assert_eq!(opened, [3.0, 3.0, 1.0]);
}

#[test]
fn the_name_is_that_of_the_field_the_part_or_the_nearest_member() {
    let (_backend, gate) = start("decrypt = [{ path = '/login', fields = ['pass word', '$.user.secrets[*]'] }]");
    let client = gate.client();
    let seal = |name: &str| Offer::fetch(&client, "X25519").seal(Some(&format!("POST /login {name}"))).to_string();
    let parts = multipart("edge", &[("name=\"pass word\"", seal("pass word").as_bytes())]);
    let answers = [
        client.post("/login?next=/home", FORM, form(&[("pass word", &seal("pass word"))])),
        client.post("/login", "multipart/form-data; boundary=edge", parts),
        client.post_json("/login", &json!({"user": {"secrets": [seal("secrets")]}})),
        client.post_json("/login", &json!({"user": {"secrets": [seal("user")]}})),
    ];
    assert_eq!(answers.map(|answer| answer.outcome()), ["200", "200", "200", MISPLACED]);
}

#[test]
fn two_envelopes_share_a_key_and_cannot_trade_places() {
    let (_backend, gate) = start("");
    let client = gate.client();
    for (names, outcome) in [(["oldPassword", "newPassword"], "200"), (["newPassword", "oldPassword"], MISPLACED)] {
        let offer = Offer::fetch(&client, KEMS[0]);
        let [old, new] = names.map(|name| offer.seal(Some(&format!("POST /change {name}"))));
        assert_eq!(client.post_json("/change", &json!({"oldPassword": old, "newPassword": new})).outcome(), outcome);
    }
}

#[test]
fn a_bad_envelope_spends_its_nonce_and_costs_no_call_to_the_key_service() {
    let kms = Kms::start();
    let (backend, gate) = start(&(kms.settings() + "aws.timeout = '50s'"));
    let client = gate.client();
    kms.forget_calls();
    let refuses = |outcome: &str, spoil: &dyn Fn(&Offer) -> Value| {
        let offer = Offer::fetch(&client, "X25519");
        let spoilt = spoil(&offer);
        let refusal = client.send_password(spoilt.to_string());
        assert_eq!(refusal.outcome(), outcome, "{spoilt}");
        assert!(refusal.json()["meta"].as_object().unwrap().keys().eq([MEMBER]));
        assert_eq!(client.send_password(offer.seal(HERE)).outcome(), NONCE_INVALID, "{spoilt}");
    };
    // The last is /login to some backends only.
    for place in [
        "PUT /login password",
        "POST /change password",
        "POST /login other",
        "POST /login",
        "",
        "POST /a//../login password",
    ] {
        refuses(MISPLACED, &|offer| offer.seal(Some(place)));
    }
    for (outcome, member, value) in [
        (DECRYPTION_FAILED, "for", Value::Null),
        (DECRYPTION_FAILED, "for", "POST /LOGIN password".into()),
        (DECRYPTION_FAILED, "kem", KEMS[0].into()),
        (DECRYPTION_FAILED, "kem", "future".into()),
        (DECRYPTION_FAILED, "key", "".into()),
        (DECRYPTION_FAILED, "key", BASE64_STANDARD.encode([0; 304]).into()),
        (MALFORMED, "kem", Value::Null),
        (MALFORMED, "kem", 7.into()),
        (MALFORMED, "for", 7.into()),
        (MALFORMED, "nonce", Value::Null),
    ] {
        refuses(outcome, &|offer| {
            let mut envelope = offer.seal(HERE);
            envelope[member] = value.clone();
            envelope
        });
    }
    refuses(MALFORMED, &|offer| offer.seal_changing(HERE, |key| key.truncate(200)));
    refuses(MALFORMED, &|offer| offer.seal_changing(HERE, |key| key.resize(384, 0)));

    let without_key = Offer { challenge: client.challenge(), ..Offer::fetch(&client, "X25519") };
    assert_eq!(client.send_password(without_key.seal(HERE)).outcome(), DECRYPTION_FAILED);
    assert_eq!((kms.calls("Decrypt").len(), backend.count()), (0, 0));
}

#[test]
fn the_rsa_key_is_still_needed() {
    let (_backend, gate) = start("");
    let envelope = Offer::fetch(&gate.client(), "X25519").seal_changing(HERE, |key| key[100] ^= 1);
    assert_eq!(gate.client().send_password(envelope).outcome(), DECRYPTION_FAILED);
}

#[test]
fn require_refuses_an_envelope_without_one_and_spends_its_nonce() {
    let (_backend, gate) = start("key.one_time = 'require'");
    let client = gate.client();
    for is_named in [false, true] {
        let offer = Offer::fetch(&client, "X25519");
        let plain = if is_named { offer.challenge.seal_named(PASSWORD) } else { offer.challenge.seal(PASSWORD) };
        assert_eq!(client.send_password(plain).outcome(), MALFORMED);
        assert_eq!(client.send_password(offer.seal(HERE)).outcome(), NONCE_INVALID);
    }
    assert_eq!(client.send_password(Offer::fetch(&client, "X25519").seal(HERE)).outcome(), "200");
}

#[test]
fn a_flood_gets_distinct_keys_and_fills_no_more_than_the_capacity() {
    let (_backend, gate) = start("nonces.capacity = 50");
    let client = gate.client();
    let first = Offer::fetch(&client, KEMS[0]);
    let keys = in_parallel(8, |_| Vec::from_iter((0..10).map(|_| Offer::fetch(&client, KEMS[0]).public_key)));
    assert_eq!(BTreeSet::from_iter(keys.concat()).len(), 80);
    assert_eq!(client.send_password(first.seal(HERE)).outcome(), NONCE_INVALID);
    assert_eq!(client.send_password(Offer::fetch(&client, KEMS[0]).seal(HERE)).outcome(), "200");
}

#[test]
fn the_seal_command_uses_one_if_it_gets_one() {
    let seal = |url: &str, place: &str| run(&mut sealgate(&["seal", url, "--for", place]), PASSWORD);
    let (_backend, gate) = start("key.one_time = 'require'");
    for (place, outcome) in [("POST /login password", "200"), ("POST /change password", MISPLACED)] {
        assert_eq!(gate.client().send_password(seal(&gate.url(), place).exits(0).stdout.trim()).outcome(), outcome);
    }
    assert_eq!(gate.metric("sealgate_envelopes_opened_total", &[("kem", KEMS[0])]), 1.0);
    for place in ["password", "POST login password", "POST /login?next=1 password"] {
        seal(&gate.url(), place).exits(2);
    }

    let (_backend, gate) = start("key.one_time = 'off'");
    let envelope = seal(&gate.url(), "POST /login password").exits(0).says(&["--for has no effect"]).stdout;
    assert!(!envelope.contains("\"kem\""));
    assert_eq!(gate.client().send_password(envelope.trim()).outcome(), "200");
}
