//! Makes one-time keys and takes their seals off, beside the workers.
//!
//! Anyone can ask for a key, and making one costs as much as several requests. Making and opening therefore have a
//! pool each: a flood of challenges fills only the first, while other traffic and the logins under way go on.

use std::time::Duration;

use prometheus::IntCounterVec;

use super::provider::KeyError;
use crate::{
    config::key::OneTime,
    offload::{Busy, Pool},
    protocol::{CryptoError, Envelope, Kem, Nonce, OneTimePrivateKey, OneTimePublicKey},
    telemetry::metrics::Metrics,
};

pub struct OneTimeKeys {
    setting: OneTime,
    making: Pool,
    opening: Pool,
    opened: IntCounterVec,
}

/// A fraction of a second of work for one thread. Past it, a quick refusal serves clients better than a long wait.
const QUEUE: usize = 1024;

/// Results are handed over together for this long, but only while more work is waiting.
const BATCH: Duration = Duration::from_millis(1);

/// The metric's label for an envelope in the vendor's format.
const NO_KEM: &str = "none";

impl OneTimeKeys {
    pub fn new(setting: OneTime, workers: usize, metrics: &Metrics) -> Result<Self, KeyError> {
        let help = "Envelopes opened, by the KEM of their one-time key.";
        let opened = metrics.registry.counters("envelopes_opened_total", help, &["kem"]);
        let opened = opened.map_err(|error| KeyError::Unavailable(format!("cannot register a metric: {error}")))?;
        // An operator looks for a count that stays at zero, so each series is there from the start.
        for label in Kem::ALL.map(Kem::name).into_iter().chain([NO_KEM]) {
            opened.with_label_values(&[label]);
        }
        // With half as many threads as there are workers, a flood cannot take most of the CPUs.
        let pool = |name| Pool::batching(name, workers.div_ceil(2), QUEUE, BATCH).map_err(KeyError::no_thread);
        Ok(Self { setting, making: pool("kem-make")?, opening: pool("kem-open")?, opened })
    }

    pub fn are_offered(&self) -> bool {
        self.setting != OneTime::Off
    }

    pub fn are_required(&self) -> bool {
        self.setting == OneTime::Require
    }

    pub async fn make(&self, kem: Kem) -> Result<Result<(OneTimePrivateKey, OneTimePublicKey), CryptoError>, Busy> {
        self.making.run(move || OneTimePrivateKey::generate(kem)).await
    }

    /// Returns each envelope's RSA-wrapped key, without the second seal of those that have one. `key` is wiped.
    pub async fn unseal(
        &self,
        key: Option<OneTimePrivateKey>,
        nonce: Nonce,
        envelopes: &[&Envelope],
    ) -> Result<Result<Vec<Vec<u8>>, CryptoError>, Busy> {
        let parts: Vec<_> =
            envelopes.iter().map(|envelope| (envelope.wrapped_key.clone(), envelope.second_seal.clone())).collect();
        let has_work = key.is_some() && parts.iter().any(|(_, second_seal)| second_seal.is_some());
        let unseal_all = move || {
            let mut wrapped_keys = Vec::new();
            for (bytes, second_seal) in parts {
                wrapped_keys.push(match (second_seal, &key) {
                    (None, _) => bytes,
                    (Some(seal), Some(key)) if seal.kem == Some(key.kem()) => {
                        key.open(&bytes, &nonce, seal.place.as_deref())?
                    }
                    (Some(_), _) => return Err(CryptoError),
                });
            }
            Ok(wrapped_keys)
        };
        if has_work { self.opening.run(unseal_all).await } else { Ok(unseal_all()) }
    }

    pub fn count_opened(&self, envelope: &Envelope) {
        let kem = envelope.second_seal.as_ref().and_then(|seal| seal.kem);
        self.opened.with_label_values(&[kem.map_or(NO_KEM, Kem::name)]).inc();
    }
}
