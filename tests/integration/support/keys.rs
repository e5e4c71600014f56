//! RSA keys, each made once per run.

use std::collections::BTreeMap;
use std::sync::Mutex;

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{
    KeySize, OAEP_SHA1_MGF1SHA1, OAEP_SHA256_MGF1SHA256, OaepAlgorithm, OaepPrivateDecryptingKey, PrivateDecryptingKey,
};
use base64::prelude::*;

#[derive(Clone)]
pub struct RsaKey {
    pub bits: usize,
    /// DER.
    pub pkcs8: Vec<u8>,
    /// A DER SubjectPublicKeyInfo, as in a challenge.
    pub public: Vec<u8>,
}

impl RsaKey {
    /// The 2048-bit key of that name.
    pub fn named(name: &'static str) -> Self {
        Self::cached(name, KeySize::Rsa2048)
    }

    pub fn of_size(size: KeySize) -> Self {
        Self::cached("", size)
    }

    fn cached(name: &'static str, size: KeySize) -> Self {
        static KEYS: Mutex<BTreeMap<(&str, usize), RsaKey>> = Mutex::new(BTreeMap::new());
        let generate = || {
            let key = PrivateDecryptingKey::generate(size).unwrap();
            let (pkcs8, public) = (key.as_der().unwrap(), key.public_key().as_der().unwrap());
            Self { bits: key.key_size_bits(), pkcs8: pkcs8.as_ref().into(), public: public.as_ref().into() }
        };
        KEYS.lock().unwrap().entry((name, size.len())).or_insert_with(generate).clone()
    }

    /// PKCS#8.
    pub fn pem(&self) -> String {
        pem("PRIVATE KEY", &self.pkcs8)
    }

    /// DER: what follows the version, the algorithm and the string's header in PKCS#8.
    pub fn pkcs1(&self) -> &[u8] {
        &self.pkcs8[26..]
    }

    /// RSA-OAEP, with an algorithm named as in a challenge.
    pub fn decrypt(&self, algorithm: &str, ciphertext: &[u8]) -> Option<Vec<u8>> {
        let key = OaepPrivateDecryptingKey::new(PrivateDecryptingKey::from_pkcs8(&self.pkcs8).unwrap()).unwrap();
        Some(key.decrypt(oaep(algorithm), ciphertext, &mut vec![0; key.min_output_size()], None).ok()?.to_vec())
    }
}

pub fn pem(label: &str, der: &[u8]) -> String {
    let lines: String = der.chunks(48).map(|line| BASE64_STANDARD.encode(line) + "\n").collect();
    format!("-----BEGIN {label}-----\n{lines}-----END {label}-----\n")
}

/// What a client pins a public key by.
pub fn pin(public_key: &[u8]) -> String {
    BASE64_STANDARD.encode(digest(&SHA256, public_key))
}

pub(super) fn oaep(algorithm: &str) -> &'static OaepAlgorithm {
    match algorithm {
        "RSAES_OAEP_SHA_256" => &OAEP_SHA256_MGF1SHA256,
        "RSAES_OAEP_SHA_1" => &OAEP_SHA1_MGF1SHA1,
        other => panic!("unknown algorithm {other}"),
    }
}
