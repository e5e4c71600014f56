//! Keeps the key that challenges name: loaded, self-tested, and up to date.

use std::{sync::Arc, time::Duration};

use arc_swap::ArcSwapOption;
use tracing::{error, info};

use super::{
    one_time::OneTimeKeys,
    provider::{IssuingKey, KeyError, KeyProvider, outcome},
    providers,
};
use crate::{
    backoff::Backoff,
    config::{AwsSettings, ProxySettings},
    nonces::KeyStore,
    protocol::{self, AesKey, Challenge, KeyRef, Nonce, Password},
    telemetry::metrics::{Metrics, timed},
};

pub struct Keyring {
    pub one_time: OneTimeKeys,
    provider: Box<dyn KeyProvider>,
    issuing: ArcSwapOption<IssuingKey>,
    last_failure: ArcSwapOption<KeyError>,
    interval: Duration,
    metrics: Arc<Metrics>,
}

impl Keyring {
    /// `store` is where a wrapped key is shared. Without one, such a key stays in this process.
    pub async fn new(
        settings: &ProxySettings,
        aws: &AwsSettings,
        store: Option<Arc<dyn KeyStore>>,
        metrics: Arc<Metrics>,
    ) -> Result<Self, KeyError> {
        // A series that appears only with the first error has no increase for an alert to see.
        metrics.key_operations.with_label_values(&["decrypt", "error"]);
        Ok(Self {
            one_time: OneTimeKeys::new(
                settings.key.one_time(&settings.nonces.store),
                settings.server.workers,
                &metrics,
            )?,
            provider: providers::from_settings(settings, aws, store, &metrics).await?,
            issuing: ArcSwapOption::empty(),
            last_failure: ArcSwapOption::empty(),
            interval: settings.key.interval,
            metrics,
        })
    }

    /// This is an error until the first key has passed its self-test, and never after that.
    pub fn issuing(&self) -> Result<Arc<IssuingKey>, KeyError> {
        self.issuing.load_full().ok_or_else(|| match self.last_failure.load_full() {
            Some(failure) => KeyError::clone(&failure),
            None => KeyError::Unavailable("the key is being loaded".to_owned()),
        })
    }

    pub async fn unwrap_key(&self, key: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError> {
        timed(&self.metrics.key_operations, "decrypt", self.provider.unwrap_key(key, wrapped), outcome).await
    }

    /// Asks the provider for its key. A new one issues only after it has opened an envelope.
    pub async fn refresh(&self) -> Result<Arc<IssuingKey>, KeyError> {
        let key = Arc::new(timed(&self.metrics.key_operations, "load", self.provider.load(), outcome).await?);
        if let Some(current) = self.issuing.load_full().filter(|current| current.reference == key.reference) {
            return Ok(current);
        }
        self.self_test(&key).await?;
        let KeyRef { name, algorithm, size } = &*key.reference;
        let pin = key.public.fingerprint();
        info!(key = name, bits = size * 8, %algorithm, pin, "issuing challenges with a new key");
        self.issuing.store(Some(Arc::clone(&key)));
        Ok(key)
    }

    /// Refreshes for ever. A failure leaves the old key in use, and is tried again sooner.
    pub async fn keep_fresh(self: Arc<Self>) {
        let mut backoff = Backoff::new(Duration::from_millis(500), self.interval.min(Duration::from_secs(8)));
        loop {
            match self.refresh().await {
                Ok(_) => {
                    backoff.reset();
                    self.provider.until_next_load(self.interval).await;
                }
                Err(cause) => {
                    self.metrics.key_refresh_failures.inc();
                    let state = if self.issuing.load().is_some() { "the old key stays in use" } else { "not ready" };
                    error!(%cause, "cannot load the key; {state}");
                    self.last_failure.store(Some(Arc::new(cause)));
                    tokio::time::sleep(backoff.next_pause()).await;
                }
            }
        }
    }

    /// Seals and opens once, so that a wrong key type, algorithm or policy shows now and not at the first login.
    async fn self_test(&self, key: &IssuingKey) -> Result<(), KeyError> {
        let algorithm = key.reference.algorithm;
        let failed = || {
            let fix = "check that the key decrypts with key.algorithm, and that its two halves belong together";
            KeyError::Unavailable(format!("the self-test could not open its own envelope with {algorithm}; {fix}"))
        };
        let nonce = Nonce::generate().map_err(|_| failed())?;
        let challenge = Challenge { key: key.public.clone(), algorithm, nonce, one_time_key: None };
        let envelope = protocol::seal(&challenge, &Password::new("self-test".to_owned())).map_err(|_| failed())?;
        match self.unwrap_key(&key.reference, &envelope.wrapped_key).await {
            Ok(aes) => protocol::open(&envelope, &aes, &challenge.nonce).map(drop).map_err(|_| failed()),
            Err(KeyError::BadCiphertext) => Err(failed()),
            Err(other) => Err(other),
        }
    }
}
