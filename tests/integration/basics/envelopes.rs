//! The spellings of an envelope that open, and the ones that do not.

use std::collections::HashSet;

use aws_lc_rs::rsa::{OAEP_SHA256_MGF1SHA256, OaepPublicEncryptingKey, Pkcs1PublicEncryptingKey, PublicEncryptingKey};
use base64::prelude::*;
use serde_json::{Value, json};

use crate::support::{Challenge, Envelope, PASSWORD, random, start};

#[test]
fn the_additional_data_may_be_the_nonces_bytes() {
    assert_opens(|challenge| {
        let bytes = BASE64_URL_SAFE.decode(&challenge.nonce).unwrap();
        challenge.envelope_with(PASSWORD.as_bytes(), &bytes, random()).text()
    });
}

#[test]
fn an_object_may_stand_in_place_of_the_string() {
    assert_opens(|challenge| challenge.envelope(PASSWORD).json());
}

#[test]
fn order_white_space_and_unknown_members_do_not_matter() {
    assert_opens(|challenge| {
        let members = challenge.envelope(PASSWORD).json();
        let (password, key, iv) = (&members["password"], &members["key"], &members["iv"]);
        format!(
            "\r\n {{ \"iv\" :\t{iv},\n\"client\": {{\"key\": [1, null]}}, \"key\": {key}, \"password\": {password} }} "
        )
    });
}

#[test]
fn json_escapes_are_read() {
    assert_opens(|challenge| {
        let text = with_every_symbol(challenge).naming(&challenge.nonce).text();
        text.replace('/', r"\/").replace('=', r"\u003d").replace('+', r"\u002B").replace("\"iv\"", r#""\u0069v""#)
    });
}

#[test]
fn base64_may_be_in_either_alphabet_padded_or_not() {
    for engine in [BASE64_STANDARD_NO_PAD, BASE64_URL_SAFE, BASE64_URL_SAFE_NO_PAD] {
        assert_opens(|challenge| spelt(&with_every_symbol(challenge), |bytes| engine.encode(bytes)));
    }
}

#[test]
fn base64_may_have_line_breaks_escaped_or_raw() {
    for line_end in [r"\n", r"\r\n", "\n", "\r\n"] {
        let lines = |bytes: &[u8]| bytes.chunks(57).map(|line| BASE64_STANDARD.encode(line) + line_end).collect();
        assert_opens(|challenge| spelt(&challenge.envelope(PASSWORD), lines));
    }
}

#[test]
fn a_plus_may_have_become_a_space() {
    assert_opens(|challenge| with_every_symbol(challenge).text().replace('+', " "));
}

#[test]
fn a_wrapped_key_may_have_lost_two_leading_zeros() {
    for zeros in [&[0][..], &[0, 0]] {
        assert_opens(|challenge| {
            let public_key = PublicEncryptingKey::from_der(&challenge.public_key).unwrap();
            let (oaep, aes_key, mut key) = (OaepPublicEncryptingKey::new(public_key).unwrap(), random(), [1; 256]);
            // About one in 50,000 starts with two.
            while !key.starts_with(zeros) {
                oaep.encrypt(&OAEP_SHA256_MGF1SHA256, &aes_key, &mut key, None).unwrap();
            }
            let envelope = challenge.envelope_with(PASSWORD.as_bytes(), challenge.nonce.as_bytes(), aes_key);
            Envelope { key: key[zeros.len()..].into(), ..envelope }.text()
        });
    }
}

#[test]
fn a_wrong_shape_is_named() {
    let (backend, gate) = start("");
    let client = gate.client();
    let zeros = |length: usize| json!(BASE64_STANDARD.encode(vec![0; length]));
    for (member, value, words) in [
        ("password", None, &["password"][..]),
        ("key", None, &["key"]),
        ("iv", None, &["iv"]),
        ("iv", Some(zeros(16)), &["iv", "12"]),
        ("iv", Some(json!(12)), &["iv"]),
        ("password", Some(zeros(15)), &["password", "tag"]),
        ("key", Some(zeros(32)), &["key"]),
        ("key", Some(zeros(253)), &["key"]),
        ("key", Some(zeros(257)), &["key"]),
        ("key", Some(json!("not*base64")), &["key", "base64"]),
        ("nonce", Some(json!("short")), &["nonce"]),
        ("charset", Some(json!("no-such-charset")), &["charset"]),
    ] {
        let mut members = client.challenge().envelope(PASSWORD).json();
        match &value {
            Some(value) => members[member] = value.clone(),
            None => drop(members.as_object_mut().unwrap().remove(member)),
        }
        let response = client.send_password(members.to_string());
        assert_eq!(response.outcome(), "400 E2EE_ENVELOPE_MALFORMED", "{member} = {value:?}");
        assert!(words.iter().all(|word| response.detail().contains(word)), "{member}: {}", response.detail());
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_cut_envelope_is_never_taken_for_a_password() {
    let (backend, gate) = start("decrypt = [{ path = '/login', fields = ['password'], mode = 'optional' }]");
    let client = gate.client();
    let text = client.challenge().seal(PASSWORD);
    for value in [json!(text[..128]), json!(text[..text.len() - 1]), json!(" \n{\"iv\""), json!({"key": "AAAA"})] {
        assert_eq!(client.send_password(value.clone()).outcome(), "400 E2EE_ENVELOPE_MALFORMED", "{value}");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_password_that_only_resembles_one_is_plaintext() {
    let (backend, gate) = start("decrypt = [{ path = '/login', fields = ['password'], mode = 'optional' }]");
    for password in ["{braces}", "{key}", r#"my "key" and "iv""#, r#"{"password":"x"}"#] {
        assert_eq!(gate.client().send_password(password).outcome(), "200", "{password}");
        assert_eq!(backend.last().json()["password"], password);
    }
}

#[test]
fn cryptographic_failures_all_look_alike() {
    let (backend, gate) = start("");
    let client = gate.client();
    let with_key = |challenge: &Challenge, wrap: &dyn Fn(&[u8]) -> Vec<u8>| {
        let aes_key = random();
        Envelope { key: wrap(&aes_key), ..challenge.envelope_with(b"x", challenge.nonce.as_bytes(), aes_key) }
    };
    let mistakes: [&dyn Fn(&Challenge) -> Envelope; 10] = [
        &|challenge| challenge.envelope(PASSWORD).with_bad_key(),
        &|challenge| challenge.envelope(PASSWORD).with_bad_tag(),
        &|challenge| Envelope { iv: vec![0; 12], ..challenge.envelope(PASSWORD) },
        &|challenge| Envelope { key: vec![0xFF; 256], ..challenge.envelope(PASSWORD) },
        &|challenge| challenge.envelope_with(b"x", b"", random()),
        &|challenge| challenge.envelope(b"Latin-1 \xE4"),
        &|challenge| challenge.envelope(b"padding \xFF in the middle"),
        &|challenge| with_key(challenge, &|key| challenge.wrap(&key[..16])),
        &|challenge| with_key(challenge, &|key| wrap_pkcs1(challenge, key)),
        &|challenge| {
            let sha1 = Challenge { algorithm: "RSAES_OAEP_SHA_1".into(), ..challenge.clone() };
            sha1.envelope(PASSWORD)
        },
    ];
    let mut looks = HashSet::new();
    for (index, mistake) in mistakes.iter().enumerate() {
        let response = client.send_password(mistake(&client.challenge()).text());
        assert_eq!(response.outcome(), "400 E2EE_DECRYPTION_FAILED", "mistake {index}");
        looks.insert((response.detail(), response.body.len(), response.headers.len()));
    }
    assert_eq!(looks.len(), 1, "{looks:?}");
    assert_eq!(backend.count(), 0);
}

#[track_caller]
fn assert_opens<V: Into<Value>>(spell: impl Fn(&Challenge) -> V) {
    let (backend, gate) = start("");
    let client = gate.client();
    assert_eq!(client.send_password(spell(&client.challenge())).outcome(), "200");
    assert_eq!(backend.last().json()["password"], PASSWORD);
}

fn with_every_symbol(challenge: &Challenge) -> Envelope {
    let mut envelopes = (0..1000).map(|_| challenge.envelope(PASSWORD));
    envelopes.find(|envelope| ['+', '/', '='].iter().all(|&symbol| envelope.text().contains(symbol))).unwrap()
}

fn spelt(envelope: &Envelope, encode: impl Fn(&[u8]) -> String) -> String {
    let (password, key, iv) = (encode(&envelope.password), encode(&envelope.key), encode(&envelope.iv));
    format!(r#"{{"password":"{password}","key":"{key}","iv":"{iv}"}}"#)
}

fn wrap_pkcs1(challenge: &Challenge, aes_key: &[u8]) -> Vec<u8> {
    let key = Pkcs1PublicEncryptingKey::new(PublicEncryptingKey::from_der(&challenge.public_key).unwrap()).unwrap();
    key.encrypt(aes_key, &mut [0; 256]).unwrap().to_vec()
}
