//! Turns an entry of the store into a held key, with one call to KMS however many ask at once.

use std::{sync::Arc, time::Duration};

use tokio::{sync::Mutex, time::timeout};
use tracing::warn;

use super::{
    allowance::{Allowance, Asker, Attempt},
    entry::Entry,
    held::HeldKeys,
    key::{WrappedKey, wall_clock},
    wrapper::Wrapper,
};
use crate::keys::provider::KeyError;

pub struct Fetcher {
    held: Arc<HeldKeys>,
    wrapper: Arc<Wrapper>,
    /// The lock is kept during a call, so that those who wait for it find the key or the failure.
    allowance: Mutex<Allowance>,
    longest_wait: Duration,
}

impl Fetcher {
    pub fn new(held: Arc<HeldKeys>, wrapper: Arc<Wrapper>, longest_wait: Duration) -> Self {
        Self { held, wrapper, allowance: Mutex::new(Allowance::new()), longest_wait }
    }

    /// `UnknownKey` means that the entry is not that of a key in use under this name.
    pub async fn fetch(&self, name: &str, text: &str, asker: Asker) -> Result<Arc<WrappedKey>, KeyError> {
        let entry = Entry::parse(text).filter(|entry| entry.claims_to_outlast(wall_clock()));
        let entry = entry.ok_or(KeyError::UnknownKey)?;
        let mut allowance = timeout(self.longest_wait, self.allowance.lock()).await.map_err(|_| {
            KeyError::Unavailable("a peer's key is still being decrypted; check the route to KMS".to_owned())
        })?;
        if let Some(key) = self.held.find(name) {
            return Ok(key);
        }
        // A forged lease is held against its entry only, or it could keep us from the true key inside.
        let (of_ciphertext, of_entry) = (Attempt::of(name, &entry.ciphertext), Attempt::of(name, text.as_bytes()));
        allowance.recall(&[of_ciphertext, of_entry])?;
        allowance.charge(asker)?;

        let (attempt, error) = match self.wrapper.decrypt(&entry.ciphertext).await {
            Ok(key) => match entry.lease_of(&key).filter(|_| key.name() == name) {
                Some(until) => {
                    let key = Arc::new(key);
                    self.held.hold(&key, until);
                    allowance.refund();
                    return Ok(key);
                }
                None => (of_entry, KeyError::UnknownKey),
            },
            Err(KeyError::BadCiphertext) => (of_ciphertext, KeyError::UnknownKey),
            Err(outage) => (of_ciphertext, outage),
        };
        match &error {
            KeyError::Unavailable(cause) => warn!(cause, "cannot decrypt a peer's key"),
            _ => warn!("ignoring a key in the nonce store that is forged, or under another KMS key than key.id"),
        }
        allowance.remember(attempt, &error);
        Err(error)
    }
}
