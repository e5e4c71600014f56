//! What every store does.
//!
//! Every store follows one model. A nonce's own record decides whether it is open. A cookie's list is only an index,
//! of at most [`PER_COOKIE`] nonces: issuing pushes out the oldest, which stays open by name, and spending takes a
//! nonce out.

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use aws_lc_rs::digest::{SHA256, digest};

use crate::protocol::{KeyRef, Nonce, OneTimePrivateKey};

/// How many tabs of one browser can each hold a challenge.
pub const PER_COOKIE: usize = 8;

/// A nonce that is not known to be open counts as spent.
#[async_trait]
pub trait NonceStore: Send + Sync {
    async fn issue(&self, nonce: &Nonce, cookie: CookieId, keys: NonceKeys) -> Result<(), StoreError>;

    /// The cookie's open nonces, newest first.
    async fn open_for(&self, cookie: CookieId) -> Result<Vec<OpenNonce>, StoreError>;

    /// Erases the nonce's record. Exactly one of all callers on all replicas gets its keys, and only while it is open.
    async fn spend(&self, nonce: &Nonce) -> Result<Option<NonceKeys>, StoreError>;
}

/// The keys that a nonce was issued with.
pub struct NonceKeys {
    pub rsa: Arc<KeyRef>,
    /// This is the only copy, so only the request that spends the nonce can use it.
    pub one_time: Option<OneTimePrivateKey>,
}

pub struct OpenNonce {
    pub nonce: Nonce,
    pub key: Arc<KeyRef>,
}

/// Named entries that replicas share. The store may lose them or be written by others, so readers trust none of it.
#[async_trait]
pub trait KeyStore: Send + Sync {
    /// The names and entries that were put last, newest first. Their number and size are bounded.
    async fn list(&self) -> Result<Vec<(String, String)>, StoreError>;

    /// Also finds an entry that newer ones have pushed out of the list.
    async fn get(&self, name: &str) -> Result<Option<String>, StoreError>;

    async fn put(&self, name: &str, entry: &str, lifetime: Duration) -> Result<(), StoreError>;
}

/// A digest of a cookie's value, so that a store holds no cookie, and every value takes the same room.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CookieId([u8; 16]);

/// The store did not answer. The text is for the operator: the cause and the fix, and no secret.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct StoreError(pub String);

impl CookieId {
    pub fn of(value: &[u8]) -> Self {
        Self(digest(&SHA256, value).as_ref().first_chunk().copied().unwrap_or_default())
    }

    pub const fn from_bytes(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }

    pub const fn as_bytes(&self) -> &[u8; 16] {
        &self.0
    }
}
