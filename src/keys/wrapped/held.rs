//! The keys that this replica has in memory, each until its lease runs out.
//!
//! Only keys that KMS has vouched for get here, so their number is bounded by the rotations within one `nonces.ttl`.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use super::key::{WrappedKey, wall_clock};
use crate::protocol::random;

pub struct HeldKeys {
    /// The youngest key comes first.
    leases: Mutex<Vec<Lease>>,
    /// A key of this age needs a successor.
    rotate_after: Duration,
    nonce_ttl: Duration,
}

#[derive(Clone)]
pub struct Lease {
    pub key: Arc<WrappedKey>,
    pub until: Duration,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Issuing,
    MayIssue,
    /// The key still opens, but peers can no longer have it decrypted.
    OpensOnly,
}

/// What to issue with.
pub enum Next {
    Keep(Arc<WrappedKey>),
    SwitchTo(Arc<WrappedKey>),
    Make,
}

/// The lease of a key that issues outlasts its newest nonce by this much, so that peers hear of an extension in time.
const LEAST_MARGIN: Duration = Duration::from_secs(3);

/// An extension goes this far beyond the newest nonce, so that not every look at the store needs a write.
const FULL_MARGIN: Duration = Duration::from_secs(5);

/// A key that claims to be made further in the future than this would stay the youngest for too long.
const CLOCK_SKEW: Duration = Duration::from_secs(60);

impl HeldKeys {
    pub fn new(rotate: Duration, nonce_ttl: Duration) -> Self {
        // Each replica rotates up to a twentieth early, so that mostly one makes the next key and the rest take it up.
        let chance = f64::from(random().map_or(0, u16::from_ne_bytes)) / f64::from(u16::MAX);
        Self { leases: Mutex::default(), rotate_after: rotate - (rotate / 20).mul_f64(chance), nonce_ttl }
    }

    pub fn find(&self, name: &str) -> Option<Arc<WrappedKey>> {
        self.lock().iter().find(|lease| lease.key.name() == name).map(|lease| Arc::clone(&lease.key))
    }

    pub fn is_issuing(&self) -> bool {
        self.lock().iter().any(|lease| lease.role == Role::Issuing)
    }

    /// No replica starts to issue with a key that is older than `key.rotate`.
    pub fn next(&self) -> Next {
        let now = wall_clock();
        let is_young = |made| made <= now + CLOCK_SKEW && now.saturating_sub(made) < self.rotate_after;
        match self.lock().iter().find(|lease| lease.role != Role::OpensOnly && is_young(lease.key.made)) {
            Some(lease) if lease.role == Role::Issuing => Next::Keep(Arc::clone(&lease.key)),
            Some(lease) => Next::SwitchTo(Arc::clone(&lease.key)),
            None => Next::Make,
        }
    }

    /// The key that issues, and the `count` youngest.
    pub fn worth_sharing(&self, count: usize) -> Vec<Lease> {
        let mut leases = self.lock().clone();
        let older = leases.split_off(count.min(leases.len()));
        leases.extend(older.into_iter().filter(|lease| lease.role == Role::Issuing));
        leases
    }

    /// Holds a key at least until this time.
    pub fn hold(&self, key: &Arc<WrappedKey>, until: Duration) {
        hold_in(&mut self.lock(), key, until);
    }

    pub fn add_own(&self, key: &Arc<WrappedKey>) {
        self.hold(key, self.full_lease());
    }

    pub fn issue_with(&self, key: &Arc<WrappedKey>) {
        let mut leases = self.lock();
        hold_in(&mut leases, key, self.full_lease());
        for lease in leases.iter_mut() {
            if lease.key.name() == key.name() {
                lease.role = Role::Issuing;
            } else if lease.role == Role::Issuing {
                lease.role = Role::MayIssue;
            }
        }
    }

    pub fn never_issue_with(&self, key: &WrappedKey) {
        if let Some(lease) = self.lock().iter_mut().find(|lease| lease.key.name() == key.name()) {
            lease.role = Role::OpensOnly;
        }
    }

    fn full_lease(&self) -> Duration {
        wall_clock() + self.nonce_ttl + FULL_MARGIN
    }

    /// Every use first extends the lease of the key that issues, and drops the keys whose leases have run out.
    fn lock(&self) -> MutexGuard<'_, Vec<Lease>> {
        let mut leases = self.leases.lock().unwrap_or_else(PoisonError::into_inner);
        let now = wall_clock();
        leases.retain_mut(|lease| {
            if lease.role == Role::Issuing && lease.until < now + self.nonce_ttl + LEAST_MARGIN {
                lease.until = self.full_lease();
            }
            lease.until > now
        });
        leases
    }
}

fn hold_in(leases: &mut Vec<Lease>, key: &Arc<WrappedKey>, until: Duration) {
    match leases.iter_mut().find(|lease| lease.key.name() == key.name()) {
        Some(lease) => lease.until = lease.until.max(until),
        None => {
            // The name settles a tie, so that all replicas agree on which key is the youngest.
            let younger = leases.partition_point(|lease| (lease.key.made, lease.key.name()) > (key.made, key.name()));
            leases.insert(younger, Lease { key: Arc::clone(key), until, role: Role::MayIssue });
        }
    }
}
