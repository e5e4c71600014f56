//! Issues challenges.

use std::sync::Arc;

use http::{HeaderMap, HeaderValue, header::SET_COOKIE};

use crate::{
    keys::Keyring,
    nonces::{NonceKeys, NonceStore},
    protocol::{Challenge, CryptoError, Kem, Nonce, OneTimePublicKey},
    proxy::{
        client::{Client, Cookie, Rates},
        refusal::Refusal,
    },
    telemetry::metrics::Metrics,
};

/// Issues challenges to one client.
#[derive(Clone, Copy)]
pub struct Issuer<'a> {
    pub keys: &'a Keyring,
    pub nonces: &'a dyn NonceStore,
    pub rates: &'a Rates,
    pub metrics: &'a Metrics,
    pub client: &'a Client,
}

/// A challenge whose nonce is open.
pub struct Issued {
    pub json: String,
    pub one_time_key: Option<OneTimePublicKey>,
    cookie: Option<HeaderValue>,
}

impl Issuer<'_> {
    /// `source` is the metric's label.
    pub async fn issue(&self, source: &str) -> Result<Issued, Refusal> {
        self.issue_with(source, None).await
    }

    /// Issues a challenge with a one-time key of this KEM, unless `key.one_time` is off.
    pub async fn issue_with(&self, source: &str, kem: Option<Kem>) -> Result<Issued, Refusal> {
        let key = self.keys.issuing().map_err(|cause| Refusal::KeyServiceUnavailable(cause.to_string()))?;
        self.rates.admit_challenge(self.client)?;
        let no_randomness = |_: CryptoError| Refusal::KeyServiceUnavailable("the system has no randomness".to_owned());
        let nonce = Nonce::generate().map_err(no_randomness)?;
        let cookie = self.client.cookie.clone().map_or_else(Cookie::generate, Ok).map_err(no_randomness)?;
        let (private_half, one_time_key) = match kem.filter(|_| self.keys.one_time.are_offered()) {
            Some(kem) => {
                // Answering without a key instead would let a flood take forward secrecy from everyone.
                let busy = |_| Refusal::Overloaded("too many challenges wait for a one-time key");
                Some(self.keys.one_time.make(kem).await.map_err(busy)?.map_err(no_randomness)?).unzip()
            }
            None => (None, None),
        };
        let keys = NonceKeys { rsa: Arc::clone(&key.reference), one_time: private_half };
        self.nonces.issue(&nonce, cookie.id(), keys).await?;
        self.metrics.challenges.with_label_values(&[source]).inc();
        let json = Challenge::json(&key.public, key.reference.algorithm, &nonce);
        Ok(Issued { json, one_time_key, cookie: cookie.header(self.client.is_https) })
    }
}

impl Issued {
    /// Sets our cookie beside any that the backend sets.
    pub fn set_cookie(self, headers: &mut HeaderMap) {
        if let Some(cookie) = self.cookie {
            headers.append(SET_COOKIE, cookie);
        }
    }
}
