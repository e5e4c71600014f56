//! Nonces in this process's memory, for a single replica.

mod records;

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
    time::{Duration, Instant},
};

use async_trait::async_trait;

use self::records::Records;
use super::store::{CookieId, NonceKeys, NonceStore, OpenNonce, StoreError};
use crate::protocol::Nonce;

pub struct MemoryStore {
    records: Mutex<Records>,
    started: Instant,
    ttl: Duration,
    capacity: usize,
}

/// A one-time key outlives its nonce by at most this long.
const ERASE_EVERY: Duration = Duration::from_secs(1);

/// Erasing this many records holds the lock for well under a millisecond.
const ERASE_AT_ONCE: usize = 256;

impl MemoryStore {
    pub fn new(ttl: Duration, capacity: u32) -> Self {
        Self { records: Mutex::default(), started: Instant::now(), ttl, capacity: capacity as usize }
    }

    /// Erases expired records, and their one-time keys, even when no request comes. It ends when the store is dropped.
    pub(super) async fn keep_erasing(store: Weak<Self>) {
        while let Some(erased) = store.upgrade().map(|store| store.erase_expired()) {
            let pause = if erased == ERASE_AT_ONCE { Duration::from_millis(1) } else { ERASE_EVERY };
            tokio::time::sleep(pause).await;
        }
    }

    fn erase_expired(&self) -> usize {
        let (mut records, now) = self.lock();
        (0..ERASE_AT_ONCE).map_while(|_| records.take_oldest_if(|oldest| oldest.expires <= now)).count()
    }

    /// Returns the records, and the present in nanoseconds since the start.
    fn lock(&self) -> (MutexGuard<'_, Records>, u64) {
        (self.records.lock().unwrap_or_else(PoisonError::into_inner), self.started.elapsed().as_nanos() as u64)
    }
}

#[async_trait]
impl NonceStore for MemoryStore {
    async fn issue(&self, nonce: &Nonce, cookie: CookieId, keys: NonceKeys) -> Result<(), StoreError> {
        let (mut records, now) = self.lock();
        // Each issue clears two away, so expired records go faster than they come, however many come.
        for _ in 0..2 {
            let is_full = records.len() >= self.capacity;
            records.take_oldest_if(|oldest| is_full || oldest.expires <= now);
        }
        records.insert(*nonce, cookie, keys, now + self.ttl.as_nanos() as u64);
        Ok(())
    }

    async fn open_for(&self, cookie: CookieId) -> Result<Vec<OpenNonce>, StoreError> {
        let (records, now) = self.lock();
        let open = records.of_cookie(cookie).filter(|record| record.expires > now);
        Ok(open.map(|record| OpenNonce { nonce: record.nonce, key: Arc::clone(&record.keys.rsa) }).collect())
    }

    async fn spend(&self, nonce: &Nonce) -> Result<Option<NonceKeys>, StoreError> {
        let (mut records, now) = self.lock();
        Ok(records.take(nonce).filter(|record| record.expires > now).map(|record| record.keys))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::{Algorithm, Kem, KeyRef, OneTimePrivateKey};

    #[tokio::test]
    async fn expired_records_are_erased_without_any_request() {
        let store = Arc::new(MemoryStore::new(Duration::from_secs(1), 10_000));
        let rsa = Arc::new(KeyRef { name: "key".to_owned(), algorithm: Algorithm::OaepSha256, size: 256 });
        for _ in 0..3 * ERASE_AT_ONCE {
            let keys = NonceKeys { rsa: rsa.clone(), one_time: OneTimePrivateKey::from_slice(Kem::XWing, &[7; 32]) };
            store.issue(&Nonce::generate().unwrap(), CookieId::of(b""), keys).await.unwrap();
        }
        tokio::spawn(MemoryStore::keep_erasing(Arc::downgrade(&store)));
        let all_dropped = async {
            while Arc::strong_count(&rsa) > 1 {
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        };
        tokio::time::timeout(Duration::from_secs(60), all_dropped).await.unwrap();
    }
}
