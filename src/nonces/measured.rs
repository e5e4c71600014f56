use std::{sync::Arc, time::Instant};

use async_trait::async_trait;
use prometheus::HistogramVec;

use super::{CookieId, NonceStore, OpenNonce, StoreError};
use crate::{
    protocol::{KeyRef, Nonce},
    telemetry::metrics::Metrics,
};

/// A store whose operations are timed.
pub struct Measured<S> {
    store: S,
    durations: HistogramVec,
}

impl<S> Measured<S> {
    pub fn new(store: S, metrics: &Metrics) -> Self {
        // A series that appears only with the first error has no increase for an alert to see.
        for operation in ["issue", "list", "spend"] {
            metrics.nonce_operations.with_label_values(&[operation, "error"]);
        }
        Self { store, durations: metrics.nonce_operations.clone() }
    }

    async fn time<T>(
        &self,
        operation: &str,
        call: impl Future<Output = Result<T, StoreError>>,
    ) -> Result<T, StoreError> {
        let start = Instant::now();
        let result = call.await;
        let outcome = if result.is_ok() { "ok" } else { "error" };
        self.durations.with_label_values(&[operation, outcome]).observe(start.elapsed().as_secs_f64());
        result
    }
}

#[async_trait]
impl<S: NonceStore> NonceStore for Measured<S> {
    async fn issue(&self, nonce: &Nonce, cookie: CookieId, key: &Arc<KeyRef>) -> Result<(), StoreError> {
        self.time("issue", self.store.issue(nonce, cookie, key)).await
    }

    async fn open_for(&self, cookie: CookieId) -> Result<Vec<OpenNonce>, StoreError> {
        self.time("list", self.store.open_for(cookie)).await
    }

    async fn spend(&self, nonce: &Nonce) -> Result<Option<Arc<KeyRef>>, StoreError> {
        self.time("spend", self.store.spend(nonce)).await
    }
}
