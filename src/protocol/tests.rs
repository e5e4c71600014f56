use std::{collections::HashSet, sync::LazyLock};

use aws_lc_rs::rsa::KeySize;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use proptest::prelude::*;
use serde_json::json;

use super::*;

static KEY: LazyLock<PrivateKey> = LazyLock::new(|| PrivateKey::generate(KeySize::Rsa2048).unwrap());

fn sealed(password: &str, algorithm: Algorithm, nonce: Nonce) -> (Envelope, AesKey) {
    let challenge = Challenge { key: KEY.public().clone(), algorithm, nonce, one_time_key: None };
    let json = seal(&challenge, &Password::new(password.to_owned())).unwrap().to_json();
    assert!(Envelope::is_meant(&json));
    let envelope = Envelope::parse(json.as_bytes()).unwrap();
    let key = KEY.unwrap_key(&envelope.wrapped_key, algorithm).unwrap();
    (envelope, key)
}

fn with_wrapped_key(wrapped: &[u8]) -> Result<Envelope, EnvelopeError> {
    let [password, iv] = [[0; 16].as_slice(), &[0; 12]].map(|bytes| BASE64_STANDARD.encode(bytes));
    Envelope::parse(
        json!({"password": password, "key": BASE64_STANDARD.encode(wrapped), "iv": iv}).to_string().as_bytes(),
    )
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn sealing_then_opening_gives_the_password_back(password in "(?s).{0,150}", sha1: bool, nonce: [u8; 32]) {
        let nonce = Nonce::from_bytes(nonce);
        let (envelope, key) = sealed(&password, if sha1 { Algorithm::OaepSha1 } else { Algorithm::OaepSha256 }, nonce);
        prop_assert!(envelope.nonce == Some(nonce));
        prop_assert_eq!(envelope.ciphertext.len() % 64, 16);
        prop_assert!(open(&envelope, &key, &nonce).unwrap().expose() == password);
    }

    #[test]
    fn one_flipped_bit_opens_nothing(at: prop::sample::Index, bit in 0..8, part in 0..3) {
        let mut nonce = [7; 32];
        let (mut envelope, key) = sealed("password", Algorithm::OaepSha256, Nonce::from_bytes(nonce));
        let bytes: &mut [u8] = match part {
            0 => &mut envelope.ciphertext,
            1 => &mut envelope.iv,
            _ => &mut nonce,
        };
        *at.get_mut(bytes) ^= 1u8 << bit;
        prop_assert!(open(&envelope, &key, &Nonce::from_bytes(nonce)).is_err());
    }

    #[test]
    fn every_spelling_of_base64_decodes_alike(bytes: Vec<u8>) {
        let standard = BASE64_STANDARD.encode(&bytes);
        let wrapped = standard.as_bytes().chunks(8).collect::<Vec<_>>().join(b"\r\n".as_slice());
        for spelling in [standard.replace('+', " ").into_bytes(), BASE64_URL_SAFE_NO_PAD.encode(&bytes).into_bytes(), wrapped] {
            prop_assert_eq!(decode_base64(&spelling), Some(bytes.clone()));
        }
    }
}

#[test]
fn no_random_bytes_are_handed_out_twice() {
    let draws: Vec<[u8; 24]> = (0..1000).map(|_| random().unwrap()).collect();
    let words: HashSet<_> = draws.iter().flat_map(|bytes| bytes.chunks(8)).collect();
    assert_eq!(words.len(), 3000);
}

#[test]
fn a_wrapped_key_may_lack_two_leading_zeros() {
    for size in PublicKey::SIZES {
        let full = [vec![0, 0], vec![9; size - 2]].concat();
        assert_eq!(with_wrapped_key(&full[2..]).unwrap().wrapped_key, full);
        assert_eq!(with_wrapped_key(&full[3..]).err(), Some(EnvelopeError::KeySize(size - 3)));
    }
}

#[test]
fn a_cut_envelope_is_still_meant_as_one_and_gives_up_its_nonce() {
    let nonce = Nonce::from_bytes([0xFB; 32]);
    let json = sealed("password", Algorithm::OaepSha256, nonce).0.to_json();
    let cut = json.trim_end_matches(['"', '=', '}']);
    assert!(Envelope::is_meant(cut));
    assert_eq!(Envelope::parse(cut.as_bytes()).err(), Some(EnvelopeError::NotJson));
    assert!(Nonce::mentioned_in(cut.as_bytes()).eq([nonce]));
}

#[test]
fn a_password_that_only_resembles_json_is_plaintext() {
    for password in ["{", "{}", r#"{"keys": 1}"#, r#"x{"key"}"#, "key iv", r#"{"\u006b": 1}"#] {
        assert!(!Envelope::is_meant(password), "{password}");
    }
    assert!(Envelope::is_meant(r#" {"\u006bey": 1}"#));
}

#[test]
fn a_second_seal_opens_only_with_its_key_its_nonce_and_its_place() {
    let (nonce, place, algorithm) = (Nonce::from_bytes([1; 32]), Some("POST /login pass word"), Algorithm::OaepSha256);
    for kem in Kem::ALL {
        let (private, public) = OneTimePrivateKey::generate(kem).unwrap();
        let answer = Challenge::answer(&Challenge::json(KEY.public(), algorithm, &nonce), Some(&public));
        let challenge = Challenge::parse(answer.as_bytes()).unwrap();
        let json = seal_for(&challenge, &Password::new("password".to_owned()), place).unwrap().to_json();
        let envelope = Envelope::parse(json.as_bytes()).unwrap();
        let (sealed, second_seal) = (&envelope.wrapped_key, envelope.second_seal.clone().unwrap());
        assert_eq!((second_seal.kem, second_seal.place.as_deref()), (Some(kem), place));

        let stored = OneTimePrivateKey::from_slice(kem, private.expose()).unwrap();
        let key = KEY.unwrap_key(&stored.open(sealed, &nonce, place).unwrap(), algorithm).unwrap();
        assert_eq!(open(&envelope, &key, &nonce).unwrap().expose(), "password");

        assert!(OneTimePrivateKey::generate(kem).unwrap().0.open(sealed, &nonce, place).is_err());
        assert!(private.open(sealed, &Nonce::from_bytes([2; 32]), place).is_err());
        assert!(private.open(sealed, &nonce, None).is_err());
        for length in [0, 31, 32, 47, sealed.len() - 1] {
            assert!(private.open(&sealed[..length], &nonce, place).is_err());
        }
        assert!(private.open(&vec![0; sealed.len()], &nonce, place).is_err());
    }
}

#[test]
fn without_a_kem_anything_may_stand_under_for() {
    let json = sealed("password", Algorithm::OaepSha256, Nonce::from_bytes([1; 32])).0.to_json();
    let with = |members: &str| Envelope::parse(json.replacen('{', &format!("{{{members},"), 1).as_bytes());
    assert!(with(r#""for":1e999,"for":[]"#).unwrap().second_seal.is_none());
    assert_eq!(with(r#""kem":"X25519","for":[]"#).err(), Some(EnvelopeError::NotText("for")));
    assert_eq!(with(r#""kem":"X25519","for":"a","for":"b""#).err(), Some(EnvelopeError::NotJson));
}
