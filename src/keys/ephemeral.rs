//! A key that is made in memory and never stored. It needs no set-up, and serves a single replica.

use async_trait::async_trait;
use aws_lc_rs::rsa::KeySize;

use super::{
    local::LocalKeys,
    provider::{IssuingKey, KeyError, KeyProvider},
    rsa_pool::run_blocking,
};
use crate::protocol::{AesKey, KeyRef, PrivateKey};

pub struct Ephemeral(pub LocalKeys);

#[async_trait]
impl KeyProvider for Ephemeral {
    /// Each call rotates.
    async fn load(&self) -> Result<IssuingKey, KeyError> {
        let key = run_blocking(|| {
            PrivateKey::generate(KeySize::Rsa2048).map_err(|_| "cannot generate an RSA key".to_owned())
        });
        self.0.replace(vec![key.await?])
    }

    async fn unwrap_key(&self, key: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError> {
        self.0.pool.unwrap_key(self.0.find(key).ok_or(KeyError::UnknownKey)?, key.algorithm, wrapped).await
    }
}
