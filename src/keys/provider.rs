//! What every provider of the RSA key does.

use std::{io, sync::Arc, time::Duration};

use async_trait::async_trait;

use crate::{
    offload::Busy,
    protocol::{AesKey, Algorithm, KeyRef, PublicKey},
};

#[async_trait]
pub trait KeyProvider: Send + Sync {
    /// The key that challenges should name now. It is called at the start, and then at every refresh.
    async fn load(&self) -> Result<IssuingKey, KeyError>;

    /// Returns when `load` should be called again, after it has succeeded.
    async fn until_next_load(&self, interval: Duration) {
        tokio::time::sleep(interval).await;
    }

    /// `key` may be one that has since been replaced, or that only another replica has loaded.
    async fn unwrap_key(&self, key: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError>;
}

pub struct IssuingKey {
    pub public: PublicKey,
    pub reference: Arc<KeyRef>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum KeyError {
    /// This is the client's fault.
    #[error("the wrapped key does not decrypt")]
    BadCiphertext,
    #[error(
        "a nonce was issued with a key that this replica lacks; give all replicas the same [key] settings, and a new \
         key before any issues with it"
    )]
    UnknownKey,
    /// The text is for the operator: the cause and the fix, and no secret.
    #[error("{0}")]
    Unavailable(String),
}

impl IssuingKey {
    pub fn new(name: &str, public: &PublicKey, algorithm: Algorithm) -> Self {
        Self { reference: Arc::new(KeyRef::new(name, public, algorithm)), public: public.clone() }
    }
}

impl KeyError {
    pub(super) fn no_thread(error: io::Error) -> Self {
        Self::Unavailable(format!("cannot start a thread: {error}"))
    }
}

impl From<Busy> for KeyError {
    fn from(_: Busy) -> Self {
        Self::Unavailable("too many envelopes wait for the key; add CPUs or set limits.decrypts_per_second".to_owned())
    }
}

/// The `outcome` label of the metric for key operations.
pub fn outcome<T>(result: &Result<T, KeyError>) -> &'static str {
    match result {
        Ok(_) => "ok",
        Err(KeyError::BadCiphertext) => "rejected",
        Err(KeyError::UnknownKey | KeyError::Unavailable(_)) => "error",
    }
}
