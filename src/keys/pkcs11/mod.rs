//! A key in an HSM, through its vendor's PKCS#11 module. The private key never leaves the token.

mod fault;
mod login;
mod token;

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;

use self::{
    fault::{Fault, MOST_SESSIONS},
    login::Login,
    token::Token,
};
use super::provider::{IssuingKey, KeyError, KeyProvider};
use crate::{
    config::Pkcs11,
    offload::Pool,
    protocol::{AesKey, Algorithm, KeyRef},
};

pub struct Pkcs11Keys {
    token: Arc<Token>,
    label: String,
    algorithm: Algorithm,
    pool: Pool,
}

const QUEUE: usize = 1024;
/// A module's call cannot be cancelled: past this the request is refused, and the thread stays with the call.
const TIMEOUT: Duration = Duration::from_secs(5);

impl Pkcs11Keys {
    /// Touches neither module nor token, so that an HSM that is away makes sealgate unready instead of ending it.
    pub fn new(settings: &Pkcs11, algorithm: Algorithm) -> Result<Self, KeyError> {
        let pool = Pool::new("pkcs11", MOST_SESSIONS, QUEUE).map_err(KeyError::no_thread)?;
        Ok(Self { token: Arc::new(Token::new(settings.clone())), label: settings.label.clone(), algorithm, pool })
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl Fn(&Login) -> Result<T, Fault> + Send + 'static,
    ) -> Result<T, KeyError> {
        let token = self.token.clone();
        match tokio::time::timeout(TIMEOUT, self.pool.run(move || token.with_login(work))).await {
            Ok(Ok(done)) => done,
            Ok(Err(busy)) => Err(KeyError::Unavailable(format!("the HSM does not keep up: {busy}"))),
            Err(_) => {
                Err(KeyError::Unavailable(format!("the HSM did not answer in {TIMEOUT:?}; check its connection")))
            }
        }
    }
}

#[async_trait]
impl KeyProvider for Pkcs11Keys {
    async fn load(&self) -> Result<IssuingKey, KeyError> {
        let label = self.label.clone();
        let public = self.run(move |login| login.issuing_key(&label)).await?;
        Ok(IssuingKey::new(public.fingerprint(), &public, self.algorithm))
    }

    async fn unwrap_key(&self, key: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError> {
        let (fingerprint, algorithm, wrapped) = (key.name.clone(), key.algorithm, wrapped.to_vec());
        self.run(move |login| login.unwrap_key(&fingerprint, algorithm, &wrapped)).await
    }
}
