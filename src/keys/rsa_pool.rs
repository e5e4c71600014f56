//! Runs RSA beside the workers, since one operation takes as long as twenty requests do.

use std::{sync::Arc, time::Duration};

use super::provider::KeyError;
use crate::{
    offload::Pool,
    protocol::{AesKey, Algorithm, PrivateKey},
};

pub struct RsaPool(Pool);

/// This is under a second of work for one thread. Past it, a quick refusal serves clients better than a long wait.
const QUEUE: usize = 2048;

/// This is about ten operations. Only logins that queue for the key wait for it.
const BATCH: Duration = Duration::from_millis(3);

impl RsaPool {
    pub fn new(threads: usize) -> Result<Self, KeyError> {
        Pool::batching("rsa", threads, QUEUE, BATCH).map(Self).map_err(KeyError::no_thread)
    }

    pub async fn unwrap_key(
        &self,
        key: Arc<PrivateKey>,
        algorithm: Algorithm,
        wrapped: &[u8],
    ) -> Result<AesKey, KeyError> {
        let wrapped = wrapped.to_vec();
        self.0.run(move || key.unwrap_key(&wrapped, algorithm)).await?.map_err(|_| KeyError::BadCiphertext)
    }
}

/// Runs rare, slow work on a thread of its own, so that no login queues behind it.
pub async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, String> + Send + 'static,
) -> Result<T, KeyError> {
    let done = tokio::task::spawn_blocking(work).await;
    done.unwrap_or_else(|_| Err("the work on the key was cut short".to_owned())).map_err(KeyError::Unavailable)
}
