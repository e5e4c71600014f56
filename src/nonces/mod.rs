//! Where open nonces are kept.
//!
//! Every store follows one model. A nonce's own record decides whether it is open. A cookie's list is only an index,
//! of at most [`PER_COOKIE`] nonces: issuing pushes out the oldest, which stays open by name, and spending takes a
//! nonce out.

mod measured;
mod memory;
#[cfg(test)]
mod model;
mod redis;

use std::sync::Arc;

use async_trait::async_trait;
use aws_lc_rs::digest::{SHA256, digest};
use measured::Measured;
pub use memory::MemoryStore;

use self::redis::RedisStore;
use crate::{
    config::{NonceSettings, Store},
    protocol::{KeyRef, Nonce},
    telemetry::metrics::Metrics,
};

/// How many tabs of one browser can each hold a challenge.
pub const PER_COOKIE: usize = 8;

/// What is not known to be open counts as spent.
#[async_trait]
pub trait NonceStore: Send + Sync {
    async fn issue(&self, nonce: &Nonce, cookie: CookieId, key: &Arc<KeyRef>) -> Result<(), StoreError>;

    /// The cookie's open nonces, newest first.
    async fn open_for(&self, cookie: CookieId) -> Result<Vec<OpenNonce>, StoreError>;

    /// The nonce's key, for exactly one of all callers on all replicas, and only while the nonce is open.
    async fn spend(&self, nonce: &Nonce) -> Result<Option<Arc<KeyRef>>, StoreError>;
}

pub struct OpenNonce {
    pub nonce: Nonce,
    pub key: Arc<KeyRef>,
}

/// A digest of a cookie's value, so that a store holds no cookie, and every value takes the same room.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CookieId([u8; 16]);

/// The store did not answer. The text is for the operator: the cause and the fix, and no secret.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct StoreError(pub String);

/// The store that the settings name. It does not connect yet, so a store that is away does not stop the start.
pub fn store(settings: &NonceSettings, metrics: &Metrics) -> Box<dyn NonceStore> {
    match &settings.store {
        Store::Memory => Box::new(Measured::new(MemoryStore::new(settings.ttl, settings.capacity), metrics)),
        Store::Redis(redis) => Box::new(Measured::new(RedisStore::new(redis, settings.ttl, settings.timeout), metrics)),
    }
}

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
