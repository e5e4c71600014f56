//! Where open nonces are kept, and where replicas leave their wrapped keys for each other.

mod measured;
mod memory;
#[cfg(test)]
#[cfg(feature = "redis")]
mod model;
#[cfg(feature = "redis")]
mod redis;
mod store;
mod stores;

#[cfg(feature = "internals")]
pub use memory::MemoryStore;
pub use store::{CookieId, KeyStore, NonceKeys, NonceStore, OpenNonce, StoreError};
pub use stores::Stores;
