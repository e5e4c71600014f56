//! What stands in Redis. Two releases share it during a rollout, so another layout needs another version in the keys.
//!
//! | Key | Value |
//! |---|---|
//! | `sealgate:v1:nonce:<nonce>` | `<replication id> <cookie> <algorithm> <key size> <key name>`; empty once spent |
//! | `sealgate:v1:cookie:<cookie>` | a list of nonces, the newest first |
//!
//! Nonces and cookies are base64url. It has no braces, which would be hash tags, so keys spread over a cluster's slots.
//! The script adds and checks the replication id.

use std::sync::Arc;

use base64::prelude::{BASE64_URL_SAFE, Engine};

use crate::{
    nonces::CookieId,
    protocol::{KeyRef, Nonce, PublicKey},
};

pub struct Record {
    pub cookie: CookieId,
    pub key: Arc<KeyRef>,
}

impl Record {
    pub fn text(&self) -> String {
        let KeyRef { name, algorithm, size } = &*self.key;
        format!("{} {algorithm} {size} {name}", BASE64_URL_SAFE.encode(self.cookie.as_bytes()))
    }

    pub fn parse(stored: &[u8]) -> Option<Self> {
        let mut words = str::from_utf8(stored).ok()?.splitn(4, ' ');
        let cookie = CookieId::from_bytes(BASE64_URL_SAFE.decode(words.next()?).ok()?.try_into().ok()?);
        let algorithm = words.next()?.parse().ok()?;
        let size = words.next()?.parse().ok().filter(|size| PublicKey::SIZES.contains(size))?;
        Some(Self { cookie, key: Arc::new(KeyRef { name: words.next()?.to_owned(), algorithm, size }) })
    }
}

pub fn nonce_key(nonce: &Nonce) -> String {
    format!("sealgate:v1:nonce:{}", nonce.text())
}

pub fn cookie_key(cookie: CookieId) -> String {
    format!("sealgate:v1:cookie:{}", BASE64_URL_SAFE.encode(cookie.as_bytes()))
}
