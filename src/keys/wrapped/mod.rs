//! RSA keys that sealgate makes itself, and that a fleet shares encrypted by a symmetric KMS key. Envelopes open in
//! this process, so KMS is called for each rotation and never for a login.
//!
//! A key's life:
//!
//! 1. **Made.** The first replica that finds no key younger than `key.rotate` makes one, and has KMS encrypt it.
//! 2. **Shared.** The ciphertext goes into the store. Each replica looks there twice a second, and has KMS decrypt
//!    what is new to it.
//! 3. **Issuing.** Each replica gives its peers [`HEAD_START`] to do so, and then decrypts the key once more. If KMS
//!    has gone away meanwhile, the peers may lack the key, so the old one goes on issuing. If several replicas made a
//!    key at once, all end up with the youngest.
//! 4. **Retired.** A replica keeps extending the lease of the key that it issues with, to the end of its last nonce.
//!    When the lease runs out, the key is wiped everywhere and its entry expires.
//!
//! The store is not trusted. Only a key that KMS decrypts under our key and context is used. Its time of making and
//! the secret that signs its lease are inside the ciphertext, so the store can neither rejuvenate nor prolong it.

mod allowance;
mod entry;
mod fetcher;
mod held;
mod key;
mod sharing;
mod wrapper;

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use aws_lc_rs::rsa::KeySize;
use tokio::{sync::Mutex, time::sleep};
use zeroize::Zeroizing;

use self::{
    fetcher::Fetcher,
    held::{HeldKeys, Next},
    key::{Plaintext, WrappedKey},
    sharing::Sharing,
    wrapper::Wrapper,
};
use super::{
    provider::{IssuingKey, KeyError, KeyProvider},
    rsa_pool::{RsaPool, run_blocking},
};
use crate::{
    config::{AwsSettings, ProxySettings},
    nonces::KeyStore,
    protocol::{AesKey, Algorithm, KeyRef, PrivateKey},
    telemetry::metrics::Metrics,
};

pub struct WrappedKeys {
    held: Arc<HeldKeys>,
    wrapper: Arc<Wrapper>,
    /// A single replica has nobody to share with.
    sharing: Option<Arc<Sharing>>,
    /// An RSA key that KMS has not yet encrypted. It is kept, so that an outage does not cost a new one per attempt.
    unused: Mutex<Option<Zeroizing<Vec<u8>>>>,
    pool: RsaPool,
    algorithm: Algorithm,
}

/// How long a key is in the store before it issues: time for each peer to look three times.
const HEAD_START: Duration = sharing::LOOK_EVERY.saturating_mul(3);

/// How often the held keys are checked for a rotation that is due, and for leases that have run out.
const CHECK_EVERY: Duration = Duration::from_millis(250);

impl WrappedKeys {
    pub async fn new(
        id: &str,
        settings: &ProxySettings,
        aws: &AwsSettings,
        store: Option<Arc<dyn KeyStore>>,
        metrics: &Metrics,
    ) -> Result<Self, KeyError> {
        let held = Arc::new(HeldKeys::new(settings.key.interval, settings.nonces.ttl));
        let wrapper = Arc::new(Wrapper::new(id, aws, metrics).await);
        let sharing = store.map(|store| {
            let fetcher = Fetcher::new(Arc::clone(&held), Arc::clone(&wrapper), aws.timeout);
            Sharing::start(store, Arc::clone(&held), fetcher)
        });
        let pool = RsaPool::new(settings.server.workers)?;
        Ok(Self { held, wrapper, sharing, unused: Mutex::default(), pool, algorithm: settings.key.algorithm })
    }

    async fn make(&self) -> Result<Arc<WrappedKey>, KeyError> {
        let failed = || "cannot generate an RSA key".to_owned();
        let mut unused = self.unused.lock().await;
        let rsa = match unused.take() {
            Some(rsa) => rsa,
            None => run_blocking(move || PrivateKey::generate_der(KeySize::Rsa2048).map_err(|_| failed())).await?,
        };
        let plaintext = Plaintext::new(&rsa).map_err(|_| KeyError::Unavailable(failed()))?;
        let ciphertext = self.wrapper.encrypt(&plaintext).await.inspect_err(|_| *unused = Some(rsa))?;
        let key = Arc::new(WrappedKey::new(&plaintext, ciphertext).ok_or_else(|| KeyError::Unavailable(failed()))?);
        self.held.add_own(&key);
        Ok(key)
    }

    /// Starts to issue with a key, once the peers have had their chance to get it.
    async fn introduce(&self, key: Arc<WrappedKey>) -> Result<Arc<WrappedKey>, KeyError> {
        if let Some(sharing) = &self.sharing {
            match sharing.exchange().await {
                Ok(_) => {
                    // The head start counts only if KMS worked when it began.
                    if key.since_kms_answered() > HEAD_START {
                        self.confirm(&key).await?;
                    }
                    sleep(HEAD_START).await;
                }
                // A new replica does not wait for a store that is away, since it also serves pages without passwords.
                Err(_) if !self.held.is_issuing() => {}
                Err(cause) => return Err(KeyError::Unavailable(format!("cannot share a new key: {cause}"))),
            }
        }
        self.confirm(&key).await?;
        self.held.issue_with(&key);
        Ok(key)
    }

    /// Shows that a peer could have the key decrypted now.
    async fn confirm(&self, key: &WrappedKey) -> Result<(), KeyError> {
        match self.wrapper.decrypt(&key.ciphertext).await {
            Ok(again) if again.name() == key.name() => Ok(()),
            Ok(_) | Err(KeyError::BadCiphertext) => {
                self.held.never_issue_with(key);
                let advice = "unless the alias in key.id has just moved, check aws.endpoint";
                Err(KeyError::Unavailable(format!("kms:Decrypt did not give back what kms:Encrypt got; {advice}")))
            }
            Err(other) => Err(other),
        }
    }
}

#[async_trait]
impl KeyProvider for WrappedKeys {
    async fn load(&self) -> Result<IssuingKey, KeyError> {
        // A new replica takes up the fleet's key if it can, so that a restart costs its peers nothing.
        if let Some(sharing) = self.sharing.as_ref().filter(|_| !self.held.is_issuing()) {
            sharing.catch_up().await;
        }
        let key = match self.held.next() {
            Next::Keep(key) => key,
            Next::SwitchTo(key) => self.introduce(key).await?,
            Next::Make => self.introduce(self.make().await?).await?,
        };
        Ok(IssuingKey::new(key.name(), key.private.public(), self.algorithm))
    }

    async fn until_next_load(&self, _interval: Duration) {
        while matches!(self.held.next(), Next::Keep(_)) {
            sleep(CHECK_EVERY).await;
        }
    }

    async fn unwrap_key(&self, wanted: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError> {
        let key = match (self.held.find(&wanted.name), &self.sharing) {
            (Some(key), _) => key,
            (None, Some(sharing)) => sharing.fetch_for_login(&wanted.name).await?,
            (None, None) => return Err(KeyError::UnknownKey),
        };
        self.pool.unwrap_key(Arc::clone(&key.private), wanted.algorithm, wrapped).await
    }
}
