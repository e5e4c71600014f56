//! Makes the store that the settings name.

use std::sync::Arc;

#[cfg(feature = "redis")]
use super::redis::RedisStore;
use super::{
    measured::Measured,
    memory::MemoryStore,
    store::{KeyStore, NonceStore},
};
use crate::{
    config::nonces::{NonceSettings, Store},
    telemetry::metrics::Metrics,
};

/// One store, in its two roles.
pub struct Stores {
    pub nonces: Arc<dyn NonceStore>,
    /// The memory store has none, since it serves a single replica.
    pub keys: Option<Arc<dyn KeyStore>>,
}

impl Stores {
    /// This does not connect yet, so a store that is away does not stop the start. It needs a runtime.
    pub fn new(settings: &NonceSettings, metrics: &Metrics) -> Result<Self, String> {
        match &settings.store {
            Store::Memory => {
                let store = Arc::new(MemoryStore::new(settings.ttl, settings.capacity));
                tokio::spawn(MemoryStore::keep_erasing(Arc::downgrade(&store)));
                Ok(Self { nonces: Arc::new(Measured::new(store, metrics)), keys: None })
            }
            #[cfg(feature = "redis")]
            Store::Redis(redis) => {
                let store = RedisStore::new(redis, settings.ttl, settings.timeout);
                let keys = Arc::new(store.key_store());
                Ok(Self { nonces: Arc::new(Measured::new(Arc::new(store), metrics)), keys: Some(keys) })
            }
            #[cfg(not(feature = "redis"))]
            Store::Redis(_) => Err(crate::features::left_out("redis")),
        }
    }
}
