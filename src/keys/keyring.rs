//! Keeps the key that challenges name: loaded, self-tested, and up to date.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use arc_swap::ArcSwapOption;
use tracing::{error, info};

use super::{IssuingKey, KeyError, KeyProvider};
use crate::{
    config::{AwsSettings, ProxySettings},
    protocol::{self, AesKey, Challenge, KeyRef, Nonce, Password},
    telemetry::metrics::Metrics,
};

pub struct Keyring {
    provider: Box<dyn KeyProvider>,
    issuing: ArcSwapOption<IssuingKey>,
    last_failure: ArcSwapOption<KeyError>,
    interval: Duration,
    metrics: Arc<Metrics>,
}

impl Keyring {
    pub async fn new(settings: &ProxySettings, aws: &AwsSettings, metrics: Arc<Metrics>) -> Result<Self, KeyError> {
        // A series that appears only with the first error has no increase for an alert to see.
        metrics.key_operations.with_label_values(&["decrypt", "error"]);
        Ok(Self {
            provider: super::provider(settings, aws).await?,
            issuing: ArcSwapOption::empty(),
            last_failure: ArcSwapOption::empty(),
            interval: settings.key.interval,
            metrics,
        })
    }

    /// An error until the first key has passed its self-test, and never after that.
    pub fn issuing(&self) -> Result<Arc<IssuingKey>, KeyError> {
        self.issuing.load_full().ok_or_else(|| match self.last_failure.load_full() {
            Some(failure) => KeyError::clone(&failure),
            None => KeyError::Unavailable("the key is being loaded".to_owned()),
        })
    }

    pub async fn unwrap(&self, key: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError> {
        self.time("decrypt", self.provider.unwrap(key, wrapped)).await
    }

    /// Asks the provider for its key. A new one issues only after it has opened an envelope.
    pub async fn refresh(&self) -> Result<Arc<IssuingKey>, KeyError> {
        let key = Arc::new(self.time("load", self.provider.load()).await?);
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
        const FIRST_RETRY: Duration = Duration::from_millis(250);
        const LAST_RETRY: Duration = Duration::from_secs(8);
        let mut retry = FIRST_RETRY;
        loop {
            let pause = match self.refresh().await {
                Ok(_) => {
                    retry = FIRST_RETRY;
                    self.interval
                }
                Err(cause) => {
                    self.metrics.key_refresh_failures.inc();
                    let state = if self.issuing.load().is_some() { "the old key stays in use" } else { "not ready" };
                    error!(%cause, "cannot load the key; {state}");
                    self.last_failure.store(Some(Arc::new(cause)));
                    retry = LAST_RETRY.min(retry * 2);
                    retry.min(self.interval)
                }
            };
            tokio::time::sleep(pause).await;
        }
    }

    /// Seals and opens once, so that a wrong key type, algorithm or policy shows now and not at the first login.
    async fn self_test(&self, key: &IssuingKey) -> Result<(), KeyError> {
        let algorithm = key.reference.algorithm;
        let failed = || {
            let fix = "check that the key decrypts with key.algorithm, and that its two halves belong together";
            KeyError::Unavailable(format!("the self-test could not open its own envelope with {algorithm}; {fix}"))
        };
        let challenge =
            Challenge { key: key.public.clone(), algorithm, nonce: Nonce::generate().map_err(|_| failed())? };
        let envelope = protocol::seal(&challenge, &Password::new("self-test".to_owned())).map_err(|_| failed())?;
        match self.unwrap(&key.reference, &envelope.wrapped_key).await {
            Ok(aes) => protocol::open(&envelope, &aes, &challenge.nonce).map(drop).map_err(|_| failed()),
            Err(KeyError::BadCiphertext) => Err(failed()),
            Err(other) => Err(other),
        }
    }

    async fn time<T>(&self, operation: &str, call: impl Future<Output = Result<T, KeyError>>) -> Result<T, KeyError> {
        let start = Instant::now();
        let result = call.await;
        let outcome = match &result {
            Ok(_) => "ok",
            Err(KeyError::BadCiphertext) => "rejected",
            Err(KeyError::UnknownKey | KeyError::Unavailable(_)) => "error",
        };
        self.metrics.key_operations.with_label_values(&[operation, outcome]).observe(start.elapsed().as_secs_f64());
        result
    }
}
