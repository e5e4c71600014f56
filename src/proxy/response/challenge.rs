//! Issues challenges.

use http::{HeaderMap, HeaderValue, header::SET_COOKIE};

use crate::{
    keys::Keyring,
    nonces::NonceStore,
    protocol::{Challenge, CryptoError, Nonce},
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
    cookie: Option<HeaderValue>,
}

impl Issuer<'_> {
    /// `source` is the metric's label.
    pub async fn issue(&self, source: &str) -> Result<Issued, Refusal> {
        let key = self.keys.issuing().map_err(|cause| Refusal::KeyServiceUnavailable(cause.to_string()))?;
        self.rates.admit_challenge(self.client)?;
        let no_randomness = |_: CryptoError| Refusal::KeyServiceUnavailable("the system has no randomness".to_owned());
        let nonce = Nonce::generate().map_err(no_randomness)?;
        let cookie = self.client.cookie.clone().map_or_else(Cookie::generate, Ok).map_err(no_randomness)?;
        self.nonces.issue(&nonce, cookie.id(), &key.reference).await?;
        self.metrics.challenges.with_label_values(&[source]).inc();
        let json = Challenge::json(&key.public, key.reference.algorithm, &nonce);
        Ok(Issued { json, cookie: cookie.header(self.client.is_https) })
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
