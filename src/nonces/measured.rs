use std::sync::Arc;

use async_trait::async_trait;
use prometheus::HistogramVec;

use super::store::{CookieId, NonceKeys, NonceStore, OpenNonce, StoreError};
use crate::{
    protocol::Nonce,
    telemetry::metrics::{Metrics, timed},
};

/// A store whose operations are timed.
pub struct Measured<S> {
    store: Arc<S>,
    durations: HistogramVec,
}

impl<S> Measured<S> {
    pub fn new(store: Arc<S>, metrics: &Metrics) -> Self {
        // A series that appears only with the first error has no increase for an alert to see.
        for operation in ["issue", "list", "spend"] {
            metrics.nonce_operations.with_label_values(&[operation, "error"]);
        }
        Self { store, durations: metrics.nonce_operations.clone() }
    }
}

#[async_trait]
impl<S: NonceStore> NonceStore for Measured<S> {
    async fn issue(&self, nonce: &Nonce, cookie: CookieId, keys: NonceKeys) -> Result<(), StoreError> {
        timed(&self.durations, "issue", self.store.issue(nonce, cookie, keys), outcome).await
    }

    async fn open_for(&self, cookie: CookieId) -> Result<Vec<OpenNonce>, StoreError> {
        timed(&self.durations, "list", self.store.open_for(cookie), outcome).await
    }

    async fn spend(&self, nonce: &Nonce) -> Result<Option<NonceKeys>, StoreError> {
        timed(&self.durations, "spend", self.store.spend(nonce), outcome).await
    }
}

fn outcome<T>(result: &Result<T, StoreError>) -> &'static str {
    if result.is_ok() { "ok" } else { "error" }
}
