//! The RSA key: which one challenges name, and who unwraps the AES keys of envelopes.

pub mod aws;
mod ephemeral;
mod file;
mod keyring;
mod kms;
mod local;
mod pkcs11;

use std::sync::Arc;

use async_trait::async_trait;
pub use keyring::Keyring;

use crate::{
    config::{AwsSettings, KeySource, ProxySettings},
    offload::Busy,
    protocol::{AesKey, Algorithm, KeyRef, PublicKey},
};

#[async_trait]
pub trait KeyProvider: Send + Sync {
    /// The key that challenges should name now. It is called at the start, and then at every refresh.
    async fn load(&self) -> Result<IssuingKey, KeyError>;

    /// `key` may be one that has since been replaced, or that only another replica has loaded.
    async fn unwrap(&self, key: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError>;
}

pub struct IssuingKey {
    pub public: PublicKey,
    pub reference: Arc<KeyRef>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum KeyError {
    /// The client's fault.
    #[error("the wrapped key does not decrypt")]
    BadCiphertext,
    #[error(
        "a nonce was issued with a key that this replica lacks; give all replicas a new key before any issues with it"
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

impl From<Busy> for KeyError {
    fn from(_: Busy) -> Self {
        Self::Unavailable("too many envelopes wait for the key; add CPUs or set limits.decrypts_per_second".to_owned())
    }
}

/// The provider that the settings name. It has loaded no key yet.
async fn provider(settings: &ProxySettings, aws: &AwsSettings) -> Result<Box<dyn KeyProvider>, KeyError> {
    let algorithm = settings.key.algorithm;
    let local = || local::LocalKeys::new(algorithm, settings.server.workers, settings.nonces.ttl);
    Ok(match &settings.key.source {
        KeySource::Ephemeral => Box::new(ephemeral::Ephemeral(local()?)),
        KeySource::File { paths } => Box::new(file::KeyFiles::new(paths, local()?)),
        KeySource::AwsKms { id } => Box::new(kms::Kms::new(aws::client(aws, id).await, id, algorithm)),
        KeySource::Pkcs11(token) => Box::new(pkcs11::Pkcs11Keys::new(token, algorithm)?),
    })
}

fn no_thread(error: std::io::Error) -> KeyError {
    KeyError::Unavailable(format!("cannot start a thread: {error}"))
}
