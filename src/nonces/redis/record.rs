//! What stands in Redis. Two releases share it during a rollout, so no layout may ever change its meaning.
//!
//! | Key | Value |
//! |---|---|
//! | `sealgate:v1:nonce:<nonce>` | `<replication id> <cookie> <algorithm> <key size> <key name>`; empty once spent |
//! | the same, with a one-time key | `<replication id> v2 <KEM> <private key> <cookie> <algorithm> …` |
//! | `sealgate:v1:cookie:<cookie>` | a list of nonces, the newest first |
//!
//! Both kinds of record stand under one key. A release that knows only the first cannot read the second, but its
//! refusal still spends the nonce and erases the private key.
//!
//! Bytes are written in base64url. It has no braces, which would be hash tags, so keys spread over a cluster's slots.
//! The script adds and checks the replication id, which is `unchecked` if `nonces.failover` is.

use std::sync::Arc;

use base64::prelude::{BASE64_URL_SAFE, Engine};
use zeroize::Zeroizing;

use crate::{
    nonces::store::{CookieId, NonceKeys},
    protocol::{Kem, KeyRef, Nonce, OneTimePrivateKey, PublicKey},
};

pub struct Record {
    pub cookie: CookieId,
    pub keys: NonceKeys,
}

const WITH_ONE_TIME_KEY: &str = "v2 ";

impl Record {
    pub fn text(&self) -> Zeroizing<String> {
        let KeyRef { name, algorithm, size } = &*self.keys.rsa;
        let rest = format!("{} {algorithm} {size} {name}", BASE64_URL_SAFE.encode(self.cookie.as_bytes()));
        Zeroizing::new(match &self.keys.one_time {
            Some(key) => {
                let private = Zeroizing::new(BASE64_URL_SAFE.encode(key.expose()));
                [WITH_ONE_TIME_KEY, key.kem().name(), " ", &private, " ", &rest].concat()
            }
            None => rest,
        })
    }

    pub fn parse(stored: &[u8]) -> Option<Self> {
        let mut text = str::from_utf8(stored).ok()?;
        let mut one_time = None;
        if let Some(rest) = text.strip_prefix(WITH_ONE_TIME_KEY) {
            let mut words = rest.splitn(3, ' ');
            let kem = Kem::named(words.next()?)?;
            let private = Zeroizing::new(BASE64_URL_SAFE.decode(words.next()?).ok()?);
            one_time = Some(OneTimePrivateKey::from_slice(kem, &private)?);
            text = words.next()?;
        }
        let mut words = text.splitn(4, ' ');
        let cookie = CookieId::from_bytes(BASE64_URL_SAFE.decode(words.next()?).ok()?.try_into().ok()?);
        let algorithm = words.next()?.parse().ok()?;
        let size = words.next()?.parse().ok().filter(|size| PublicKey::SIZES.contains(size))?;
        let rsa = Arc::new(KeyRef { name: words.next()?.to_owned(), algorithm, size });
        Some(Self { cookie, keys: NonceKeys { rsa, one_time } })
    }
}

pub fn nonce_key(nonce: &Nonce) -> String {
    format!("sealgate:v1:nonce:{}", nonce.text())
}

pub fn cookie_key(cookie: CookieId) -> String {
    format!("sealgate:v1:cookie:{}", BASE64_URL_SAFE.encode(cookie.as_bytes()))
}
