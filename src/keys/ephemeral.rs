//! A key that is made in memory and never stored. It needs no set-up, and serves a single replica.

use async_trait::async_trait;
use aws_lc_rs::rsa::KeySize;

use super::{
    IssuingKey, KeyError, KeyProvider,
    local::{LocalKeys, aside},
};
use crate::protocol::{AesKey, KeyRef, PrivateKey};

pub struct Ephemeral(pub LocalKeys);

#[async_trait]
impl KeyProvider for Ephemeral {
    /// Each call rotates.
    async fn load(&self) -> Result<IssuingKey, KeyError> {
        let key = aside(|| PrivateKey::generate(KeySize::Rsa2048).map_err(|_| "cannot generate an RSA key".to_owned()));
        self.0.replace(vec![key.await?])
    }

    async fn unwrap(&self, key: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError> {
        self.0.unwrap(self.0.find(key).ok_or(KeyError::UnknownKey)?, key.algorithm, wrapped).await
    }
}
