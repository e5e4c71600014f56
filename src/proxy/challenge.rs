//! Issues challenges.

use http::{HeaderMap, HeaderValue, header::SET_COOKIE};

use super::{Refusal, cookie::Cookie, pipeline::Exchange};
use crate::protocol::{Challenge, CryptoError, Nonce};

/// A challenge whose nonce is open.
pub struct Issued {
    pub json: String,
    cookie: Option<HeaderValue>,
}

impl Exchange<'_> {
    /// `source` is the metric's label.
    pub async fn issue(&self, source: &str) -> Result<Issued, Refusal> {
        let key = self.proxy.keys.issuing().map_err(|cause| Refusal::KeyServiceUnavailable(cause.to_string()))?;
        self.snapshot.rates.admit_challenge(self.client.address)?;
        let no_randomness = |_: CryptoError| Refusal::KeyServiceUnavailable("the system has no randomness".to_owned());
        let nonce = Nonce::generate().map_err(no_randomness)?;
        let cookie = self.client.cookie.clone().map_or_else(Cookie::generate, Ok).map_err(no_randomness)?;
        self.proxy.nonces.issue(&nonce, cookie.id(), &key.reference).await?;
        self.proxy.metrics.challenges.with_label_values(&[source]).inc();
        let json = Challenge::json(&key.public, key.reference.algorithm, &nonce);
        Ok(Issued { json, cookie: cookie.header(self.client.is_https) })
    }
}

impl Issued {
    /// Beside any cookies that the backend sets.
    pub fn set_cookie(self, headers: &mut HeaderMap) {
        if let Some(cookie) = self.cookie {
            headers.append(SET_COOKIE, cookie);
        }
    }
}
