//! A challenge with a one-time key, and sealing for it. The examples' tests do the same with other implementations.

use base64::prelude::*;
use hpke::kem::{X25519HkdfSha256, XWing};
use hpke::{Deserializable, OpModeS, Serializable, aead::AesGcm256, kdf::HkdfSha256};
use serde_json::Value;

use crate::support::{Challenge, Client, PASSWORD};

pub const KEMS: [&str; 2] = ["MLKEM768-X25519", "X25519"];

pub struct Offer {
    pub challenge: Challenge,
    pub kem: String,
    pub public_key: Vec<u8>,
}

impl Offer {
    #[track_caller]
    pub fn fetch(client: &Client, kems: &str) -> Self {
        let answer = client.get(&format!("/_sealgate/challenge?kem={kems}")).json();
        let member = |name: &str| answer["oneTimeKey"][name].as_str().expect("no one-time key").to_owned();
        let public_key = BASE64_STANDARD.decode(member("publicKey")).unwrap();
        Self { challenge: Challenge::within(&answer), kem: member("kem"), public_key }
    }

    /// The members of an envelope for [`PASSWORD`].
    pub fn seal(&self, place: Option<&str>) -> Value {
        self.seal_changing(place, |_| ())
    }

    /// `change` gets the RSA-wrapped key before the second seal goes around it.
    pub fn seal_changing(&self, place: Option<&str>, change: impl FnOnce(&mut Vec<u8>)) -> Value {
        let nonce = &self.challenge.nonce;
        let mut envelope = self.challenge.envelope(PASSWORD).naming(nonce);
        change(&mut envelope.key);
        let info = format!("sealgate one-time key\n{nonce}\n{}", place.unwrap_or_default());
        let seal = if self.kem == "X25519" { seal_with::<X25519HkdfSha256> } else { seal_with::<XWing> };
        envelope.key = seal(&self.public_key, &info, &envelope.key);
        let mut members = envelope.json();
        members["kem"] = self.kem.as_str().into();
        if let Some(place) = place {
            members["for"] = place.into();
        }
        members
    }
}

fn seal_with<K: hpke::Kem>(public_key: &[u8], info: &str, plaintext: &[u8]) -> Vec<u8> {
    let key = K::PublicKey::from_bytes(public_key).unwrap();
    let sealed =
        hpke::single_shot_seal::<AesGcm256, HkdfSha256, K>(&OpModeS::Base, &key, info.as_bytes(), plaintext, &[]);
    let (enc, ciphertext) = sealed.unwrap();
    [enc.to_bytes().to_vec(), ciphertext].concat()
}
