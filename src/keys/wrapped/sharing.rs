//! Keeps the store and this replica's keys in step, in both directions.
//!
//! Every holder of a key can write its entry again, so a store that was emptied, damaged or failed over mends itself
//! without a call to KMS.

use std::{
    collections::HashMap,
    sync::{Arc, Weak},
    time::Duration,
};

use futures_util::future::join_all;
use tokio::{task::JoinHandle, time::sleep};
use tracing::{info, warn};

use super::{
    allowance::Asker,
    entry::Entry,
    fetcher::Fetcher,
    held::{HeldKeys, Lease},
    key::{WrappedKey, wall_clock},
};
use crate::{
    keys::provider::KeyError,
    nonces::{KeyStore, StoreError},
};

pub struct Sharing {
    store: Arc<dyn KeyStore>,
    held: Arc<HeldKeys>,
    fetcher: Fetcher,
}

/// A look is two small round trips, and one more for each entry that has to be written.
pub const LOOK_EVERY: Duration = Duration::from_millis(500);

/// How many keys a replica writes back. This is well below what the store lists, so that they push no others out.
const MOST_SHARED: usize = 16;

/// The names and entries of keys that this replica lacks.
type Unknown = Vec<(String, String)>;

impl Sharing {
    /// Looks at the store until the result is dropped.
    pub fn start(store: Arc<dyn KeyStore>, held: Arc<HeldKeys>, fetcher: Fetcher) -> Arc<Self> {
        let sharing = Arc::new(Self { store, held, fetcher });
        tokio::spawn(Self::keep_looking(Arc::downgrade(&sharing)));
        sharing
    }

    /// Gets the keys that the fleet has now, as far as the store and KMS allow.
    pub async fn catch_up(&self) {
        self.fetch_all(self.exchange().await.unwrap_or_default()).await;
    }

    /// Gets a key that a login needs before a look has brought it, as after an outage.
    pub async fn fetch_for_login(&self, name: &str) -> Result<Arc<WrappedKey>, KeyError> {
        let entry = self.store.get(name).await;
        let entry = entry.map_err(|cause| KeyError::Unavailable(format!("cannot read a peer's key: {cause}")))?;
        self.fetcher.fetch(name, &entry.ok_or(KeyError::UnknownKey)?, Asker::Login).await
    }

    /// Takes over longer leases from the store, and writes there what it lacks. This does not call KMS.
    pub async fn exchange(&self) -> Result<Unknown, StoreError> {
        let (mut unknown, mut stored_leases) = (Vec::new(), HashMap::new());
        for (name, text) in self.store.list().await? {
            let Some(key) = self.held.find(&name) else {
                unknown.push((name, text));
                continue;
            };
            if let Some(until) = Entry::parse(&text).and_then(|entry| entry.lease_of(&key)) {
                self.held.hold(&key, until);
                stored_leases.insert(name, until);
            }
        }
        let mut missing = self.held.worth_sharing(MOST_SHARED);
        missing.retain(|lease| {
            stored_leases.get(lease.key.name()).is_none_or(|stored| stored.as_millis() < lease.until.as_millis())
        });
        // The oldest go first, so that the youngest ends up at the head of the list.
        let written = join_all(missing.iter().rev().map(|lease| self.write(lease))).await;
        written.into_iter().collect::<Result<(), _>>().map(|()| unknown)
    }

    async fn write(&self, Lease { key, until, .. }: &Lease) -> Result<(), StoreError> {
        self.store.put(key.name(), &Entry::text(key, *until), until.saturating_sub(wall_clock())).await
    }

    /// The fetcher logs what fails, and the next look tries again.
    async fn fetch_all(&self, unknown: Unknown) {
        for (name, text) in unknown {
            let _ = self.fetcher.fetch(&name, &text, Asker::Background).await;
        }
    }

    async fn keep_looking(sharing: Weak<Self>) {
        let mut fetching: Option<JoinHandle<()>> = None;
        let mut was_failing = false;
        loop {
            sleep(LOOK_EVERY).await;
            let Some(sharing) = sharing.upgrade() else { return };
            let looked = sharing.exchange().await;
            match (&looked, was_failing) {
                (Err(cause), false) => warn!(%cause, "cannot share keys through the nonce store"),
                (Ok(_), true) => info!("sharing keys through the nonce store again"),
                _ => {}
            }
            was_failing = looked.is_err();
            // Fetching has a task of its own, since leases must be extended while KMS hangs.
            let unknown = looked.unwrap_or_default();
            if !unknown.is_empty() && fetching.as_ref().is_none_or(JoinHandle::is_finished) {
                fetching = Some(tokio::spawn(async move { sharing.fetch_all(unknown).await }));
            }
        }
    }
}
