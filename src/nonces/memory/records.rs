//! The records of the memory store, found by nonce, by cookie and by age.
//!
//! Anyone can fill the store, so its size per nonce matters: a record is 88 bytes in a slab, a one-time key adds 33,
//! and the two tables hold only 4-byte slots. Ordinary maps with a list per cookie would take three times that.

use std::{
    hash::{BuildHasher, RandomState},
    iter,
};

use hashbrown::HashTable;
use slab::Slab;

use crate::{
    nonces::store::{CookieId, NonceKeys, PER_COOKIE},
    protocol::Nonce,
};

#[derive(Default)]
pub struct Records {
    slab: Slab<Record>,
    by_nonce: HashTable<u32>,
    /// Each cookie's newest record.
    by_cookie: HashTable<u32>,
    hasher: RandomState,
    oldest: OptionalSlot,
    newest: OptionalSlot,
}

pub struct Record {
    pub nonce: Nonce,
    cookie: CookieId,
    pub keys: NonceKeys,
    /// The end of the nonce's life, in nanoseconds since the store was made.
    pub expires: u64,
    /// All records form a list by age, which with one lifetime for all is also the order of expiry.
    older: OptionalSlot,
    newer: OptionalSlot,
    /// The next older record in the cookie's index.
    sibling: OptionalSlot,
}

/// An `Option<u32>` in four bytes.
#[derive(Clone, Copy, Default, PartialEq)]
struct OptionalSlot(u32);

impl OptionalSlot {
    fn to(slot: u32) -> Self {
        Self(slot + 1)
    }

    fn get(self) -> Option<u32> {
        self.0.checked_sub(1)
    }
}

impl Records {
    pub fn len(&self) -> usize {
        self.slab.len()
    }

    /// The records in the cookie's index, newest first.
    pub fn of_cookie(&self, cookie: CookieId) -> impl Iterator<Item = &Record> {
        self.listed(cookie).map(|slot| self.at(slot))
    }

    pub fn take(&mut self, nonce: &Nonce) -> Option<Record> {
        let slot = *self.by_nonce.find(self.hasher.hash_one(nonce), |&slot| self.at(slot).nonce == *nonce)?;
        Some(self.remove(slot))
    }

    pub fn take_oldest_if(&mut self, is_wanted: impl FnOnce(&Record) -> bool) -> Option<Record> {
        let slot = self.oldest.get().filter(|&slot| is_wanted(self.at(slot)))?;
        Some(self.remove(slot))
    }

    /// The slots in the cookie's index, newest first.
    fn listed(&self, cookie: CookieId) -> impl Iterator<Item = u32> {
        let newest = self.by_cookie.find(self.hasher.hash_one(cookie), |&slot| self.at(slot).cookie == cookie);
        iter::successors(newest.copied(), |&slot| self.at(slot).sibling.get())
    }

    pub fn insert(&mut self, nonce: Nonce, cookie: CookieId, keys: NonceKeys, expires: u64) {
        let (older, none) = (self.newest, OptionalSlot::default());
        let slot = self.slab.insert(Record { nonce, cookie, keys, expires, older, newer: none, sibling: none }) as u32;
        *older.get().map_or(&mut self.oldest, |older| &mut self.slab[older as usize].newer) = OptionalSlot::to(slot);
        self.newest = OptionalSlot::to(slot);

        let Self { slab, by_nonce, by_cookie, hasher, .. } = self;
        by_nonce.insert_unique(hasher.hash_one(nonce), slot, |&slot| hasher.hash_one(slab[slot as usize].nonce));
        let cookie_of = |slot: &u32| slab[*slot as usize].cookie;
        let entry =
            by_cookie.entry(hasher.hash_one(cookie), |at| cookie_of(at) == cookie, |at| hasher.hash_one(cookie_of(at)));
        let previous = std::mem::replace(entry.or_insert(slot).into_mut(), slot);
        if previous != slot {
            self.slab[slot as usize].sibling = OptionalSlot::to(previous);
            let last = self.listed(cookie).nth(PER_COOKIE - 1);
            if let Some(last) = last {
                self.slab[last as usize].sibling = none;
            }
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
        let before = self.listed(cookie).find(|&at| self.at(at).sibling == OptionalSlot::to(slot));
        if let Some(before) = before {
            self.slab[before as usize].sibling = sibling;
        }
    }

    fn at(&self, slot: u32) -> &Record {
        &self.slab[slot as usize]
    }
}
