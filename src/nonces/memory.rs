//! Nonces in this process's memory, for a single replica.
//!
//! Anyone can fill the store, so its size per nonce matters: a record is 80 bytes in a slab, and the two tables hold
//! only 4-byte slots. Ordinary maps with a list per cookie would take three times that.

use std::{
    hash::{BuildHasher, RandomState},
    iter,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use async_trait::async_trait;
use hashbrown::HashTable;
use slab::Slab;

use super::{CookieId, NonceStore, OpenNonce, PER_COOKIE, StoreError};
use crate::protocol::{KeyRef, Nonce};

pub struct MemoryStore {
    records: Mutex<Records>,
    started: Instant,
    ttl: Duration,
    capacity: usize,
}

impl MemoryStore {
    pub fn new(ttl: Duration, capacity: u32) -> Self {
        Self { records: Mutex::default(), started: Instant::now(), ttl, capacity: capacity as usize }
    }

    /// The records, and the present in nanoseconds since the start.
    fn lock(&self) -> (MutexGuard<'_, Records>, u64) {
        (self.records.lock().unwrap_or_else(PoisonError::into_inner), self.started.elapsed().as_nanos() as u64)
    }
}

#[async_trait]
impl NonceStore for MemoryStore {
    async fn issue(&self, nonce: &Nonce, cookie: CookieId, key: &Arc<KeyRef>) -> Result<(), StoreError> {
        let (mut records, now) = self.lock();
        // Each issue clears two away, so expired records go faster than they come, and nobody waits for a sweep.
        for _ in 0..2 {
            let is_full = records.slab.len() >= self.capacity;
            if let Some(oldest) = records.oldest.get().filter(|&slot| is_full || records.at(slot).expires <= now) {
                records.remove(oldest);
            }
        }
        records.insert(*nonce, cookie, Arc::clone(key), now + self.ttl.as_nanos() as u64);
        Ok(())
    }

    async fn open_for(&self, cookie: CookieId) -> Result<Vec<OpenNonce>, StoreError> {
        let (records, now) = self.lock();
        let open = records.listed(cookie).map(|slot| records.at(slot)).filter(|record| record.expires > now);
        Ok(open.map(|record| OpenNonce { nonce: record.nonce, key: Arc::clone(&record.key) }).collect())
    }

    async fn spend(&self, nonce: &Nonce) -> Result<Option<Arc<KeyRef>>, StoreError> {
        let (mut records, now) = self.lock();
        let record = records.find(nonce).map(|slot| records.remove(slot));
        Ok(record.filter(|record| record.expires > now).map(|record| record.key))
    }
}

#[derive(Default)]
struct Records {
    slab: Slab<Record>,
    by_nonce: HashTable<u32>,
    /// Each cookie's newest record.
    by_cookie: HashTable<u32>,
    hasher: RandomState,
    oldest: Link,
    newest: Link,
}

struct Record {
    nonce: Nonce,
    cookie: CookieId,
    key: Arc<KeyRef>,
    expires: u64,
    /// All records form a list by age, which with one lifetime for all is also the order of expiry.
    older: Link,
    newer: Link,
    /// The next in the cookie's index.
    sibling: Link,
}

/// An optional slot, in four bytes.
#[derive(Clone, Copy, Default, PartialEq)]
struct Link(u32);

impl Link {
    fn to(slot: u32) -> Self {
        Self(slot + 1)
    }

    fn get(self) -> Option<u32> {
        self.0.checked_sub(1)
    }
}

impl Records {
    fn find(&self, nonce: &Nonce) -> Option<u32> {
        self.by_nonce.find(self.hasher.hash_one(nonce), |&slot| self.at(slot).nonce == *nonce).copied()
    }

    /// The cookie's index, newest first.
    fn listed(&self, cookie: CookieId) -> impl Iterator<Item = u32> {
        let newest = self.by_cookie.find(self.hasher.hash_one(cookie), |&slot| self.at(slot).cookie == cookie);
        iter::successors(newest.copied(), |&slot| self.at(slot).sibling.get())
    }

    fn insert(&mut self, nonce: Nonce, cookie: CookieId, key: Arc<KeyRef>, expires: u64) {
        let (older, none) = (self.newest, Link::default());
        let slot = self.slab.insert(Record { nonce, cookie, key, expires, older, newer: none, sibling: none }) as u32;
        *older.get().map_or(&mut self.oldest, |older| &mut self.slab[older as usize].newer) = Link::to(slot);
        self.newest = Link::to(slot);

        let Self { slab, by_nonce, by_cookie, hasher, .. } = self;
        by_nonce.insert_unique(hasher.hash_one(nonce), slot, |&slot| hasher.hash_one(slab[slot as usize].nonce));
        let cookie_of = |slot: &u32| slab[*slot as usize].cookie;
        let entry =
            by_cookie.entry(hasher.hash_one(cookie), |at| cookie_of(at) == cookie, |at| hasher.hash_one(cookie_of(at)));
        let previous = std::mem::replace(entry.or_insert(slot).into_mut(), slot);
        if previous != slot {
            self.slab[slot as usize].sibling = Link::to(previous);
            let last = self.listed(cookie).nth(PER_COOKIE - 1);
            last.into_iter().for_each(|last| self.slab[last as usize].sibling = none);
        }
    }

    fn remove(&mut self, slot: u32) -> Record {
        self.unlist(slot);
        let record = self.slab.remove(slot as usize);
        if let Ok(entry) = self.by_nonce.find_entry(self.hasher.hash_one(record.nonce), |&at| at == slot) {
            entry.remove();
        }
        let (older, newer) = (record.older, record.newer);
        *older.get().map_or(&mut self.oldest, |older| &mut self.slab[older as usize].newer) = newer;
        *newer.get().map_or(&mut self.newest, |newer| &mut self.slab[newer as usize].older) = older;
        record
    }

    /// Takes a record out of its cookie's index, if it has not been pushed out.
    fn unlist(&mut self, slot: u32) {
        let &Record { cookie, sibling, .. } = self.at(slot);
        if let Ok(mut newest) = self.by_cookie.find_entry(self.hasher.hash_one(cookie), |&at| at == slot) {
            match sibling.get() {
                Some(next) => *newest.get_mut() = next,
                None => drop(newest.remove()),
            }
            return;
        }
        let before = self.listed(cookie).find(|&at| self.at(at).sibling == Link::to(slot));
        before.into_iter().for_each(|before| self.slab[before as usize].sibling = sibling);
    }

    fn at(&self, slot: u32) -> &Record {
        &self.slab[slot as usize]
    }
}
