//! Private keys in this process's memory, for the `ephemeral` and `file` providers.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    time::Duration,
};

use super::provider::{IssuingKey, KeyError};
use crate::{
    offload::Pool,
    protocol::{AesKey, Algorithm, KeyRef, PrivateKey},
};

pub struct LocalKeys {
    held: Mutex<Held>,
    /// RSA takes as long as twenty requests do, so it runs beside the workers and not on them.
    pool: Pool,
    algorithm: Algorithm,
    nonce_ttl: Duration,
}

#[derive(Default)]
struct Held {
    current: Vec<Arc<PrivateKey>>,
    /// Each is owned by a timer, which drops it with its last nonce.
    retired: Vec<Weak<PrivateKey>>,
}

/// Under a second of work for one thread. Past it, a quick refusal serves clients better than a long wait.
const QUEUE: usize = 2048;

/// About ten operations. Only logins that queue for the key wait for it.
const BATCH: Duration = Duration::from_millis(3);

/// A replaced key goes on issuing until its successor has passed the self-test.
const HANDOVER: Duration = Duration::from_secs(10);

impl LocalKeys {
    pub fn new(algorithm: Algorithm, threads: usize, nonce_ttl: Duration) -> Result<Self, KeyError> {
        let pool = Pool::batching("rsa", threads, QUEUE, BATCH).map_err(KeyError::no_thread)?;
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

    pub async fn unwrap_key(
        &self,
        key: Arc<PrivateKey>,
        algorithm: Algorithm,
        wrapped: &[u8],
    ) -> Result<AesKey, KeyError> {
        let wrapped = wrapped.to_vec();
        self.pool.run(move || key.unwrap_key(&wrapped, algorithm)).await?.map_err(|_| KeyError::BadCiphertext)
    }

    fn held(&self) -> MutexGuard<'_, Held> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn is_named(key: &PrivateKey, fingerprint: &str) -> bool {
    key.public().fingerprint() == fingerprint
}

/// Runs rare, slow work on a thread of its own, so that no login queues behind it.
pub async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, String> + Send + 'static,
) -> Result<T, KeyError> {
    let done = tokio::task::spawn_blocking(work).await;
    done.unwrap_or_else(|_| Err("the work on the key was cut short".to_owned())).map_err(KeyError::Unavailable)
}
