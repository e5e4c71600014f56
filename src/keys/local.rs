//! Private keys in this process's memory, for the `ephemeral` and `file` providers.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    time::Duration,
};

use super::{
    provider::{IssuingKey, KeyError},
    rsa_pool::RsaPool,
};
use crate::protocol::{Algorithm, KeyRef, PrivateKey};

pub struct LocalKeys {
    held: Mutex<Held>,
    pub pool: RsaPool,
    algorithm: Algorithm,
    nonce_ttl: Duration,
}

#[derive(Default)]
struct Held {
    current: Vec<Arc<PrivateKey>>,
    /// Each is owned by a timer, which drops it with its last nonce.
    retired: Vec<Weak<PrivateKey>>,
}

/// A replaced key goes on issuing until its successor has passed the self-test.
const HANDOVER: Duration = Duration::from_secs(10);

impl LocalKeys {
    pub fn new(algorithm: Algorithm, threads: usize, nonce_ttl: Duration) -> Result<Self, KeyError> {
        let pool = RsaPool::new(threads)?;
        Ok(Self { held: Mutex::default(), pool, algorithm, nonce_ttl })
    }

    /// Makes `keys` the current ones, of which the first issues. Those that it replaces open until their nonces expire.
    pub fn replace(&self, keys: Vec<PrivateKey>) -> Result<IssuingKey, KeyError> {
        let first = keys.first().ok_or(KeyError::UnknownKey)?.public();
        let issuing = IssuingKey::new(first.fingerprint(), first, self.algorithm);
        let mut held = self.held();
        let mut replaced = std::mem::replace(&mut held.current, keys.into_iter().map(Arc::new).collect());
        replaced.retain(|old| !held.current.iter().any(|key| is_named(key, old.public().fingerprint())));
        held.retired.retain(|key| key.strong_count() > 0);
        for key in replaced {
            held.retired.push(Arc::downgrade(&key));
            let last_nonce = tokio::time::sleep(self.nonce_ttl + HANDOVER);
            tokio::spawn(async move {
                last_nonce.await;
                drop(key);
            });
        }
        Ok(issuing)
    }

    pub fn find(&self, wanted: &KeyRef) -> Option<Arc<PrivateKey>> {
        let held = self.held();
        let mut keys = held.current.iter().cloned().chain(held.retired.iter().rev().filter_map(Weak::upgrade));
        keys.find(|key| is_named(key, &wanted.name))
    }

    fn held(&self) -> MutexGuard<'_, Held> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn is_named(key: &PrivateKey, fingerprint: &str) -> bool {
    key.public().fingerprint() == fingerprint
}
