//! Keys in files, which are read again at every refresh.

use std::{path::PathBuf, sync::Arc};

use async_trait::async_trait;
use tokio::sync::Mutex;

use super::{
    local::{LocalKeys, is_named},
    provider::{IssuingKey, KeyError, KeyProvider},
    rsa_pool::run_blocking,
};
use crate::{
    pem,
    protocol::{AesKey, KeyRef, PrivateKey},
};

pub struct KeyFiles {
    paths: Arc<[PathBuf]>,
    keys: LocalKeys,
    /// A key that was found on disk between two refreshes. The lock lets one request at a time look.
    early: Mutex<Option<Arc<PrivateKey>>>,
}

impl KeyFiles {
    pub fn new(paths: &[PathBuf], keys: LocalKeys) -> Self {
        Self { paths: paths.into(), keys, early: Mutex::default() }
    }

    async fn read(&self) -> Result<Vec<PrivateKey>, KeyError> {
        let paths = Arc::clone(&self.paths);
        run_blocking(move || paths.iter().map(|path| pem::rsa_key(path)).collect()).await
    }

    /// Another replica may have refreshed before us, and issued with a key that is in our files too by now.
    async fn find_on_disk(&self, wanted: &KeyRef) -> Result<Arc<PrivateKey>, KeyError> {
        let mut early = self.early.lock().await;
        if !early.as_ref().is_some_and(|key| is_named(key, &wanted.name)) {
            *early = self.read().await?.into_iter().find(|key| is_named(key, &wanted.name)).map(Arc::new);
        }
        early.clone().ok_or(KeyError::UnknownKey)
    }
}

#[async_trait]
impl KeyProvider for KeyFiles {
    async fn load(&self) -> Result<IssuingKey, KeyError> {
        let issuing = self.keys.replace(self.read().await?)?;
        *self.early.lock().await = None;
        Ok(issuing)
    }

    async fn unwrap_key(&self, key: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError> {
        let private = match self.keys.find(key) {
            Some(private) => private,
            None => self.find_on_disk(key).await?,
        };
        self.keys.pool.unwrap_key(private, key.algorithm, wrapped).await
    }
}
