//! Our cookie. It lets an envelope that names no nonce find the open ones of its client.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use http::{HeaderMap, HeaderValue, header::COOKIE};
use memchr::memmem;

use crate::{
    nonces::CookieId,
    protocol::{CryptoError, random},
    proxy::message::headers,
};

/// The cookie's value. It does not print.
#[derive(Clone)]
pub struct Cookie(String);

const NAME: &str = "sealgate";

impl Cookie {
    pub fn generate() -> Result<Self, CryptoError> {
        Ok(Self(BASE64_URL_SAFE_NO_PAD.encode(random::<18>()?)))
    }

    /// Takes ours out of a request's cookies, and joins the rest into the one line that HTTP/1.1 backends expect.
    pub fn take(headers: &mut HeaderMap) -> Option<Self> {
        let mut lines = headers.get_all(COOKIE).iter();
        if memmem::find(lines.next()?.as_bytes(), NAME.as_bytes()).is_none() && lines.next().is_none() {
            return None;
        }
        let pairs = || {
            let pairs = headers.get_all(COOKIE).iter().flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
            pairs.map(<[u8]>::trim_ascii).filter(|pair| !pair.is_empty())
        };
        let ours = pairs().filter_map(our_value).find_map(Self::checked);
        match headers::join(pairs().filter(|pair| our_value(pair).is_none()), "; ") {
            Some(others) => headers.insert(COOKIE, others),
            None => headers.remove(COOKIE),
        };
        ours
    }

    pub fn id(&self) -> CookieId {
        CookieId::of(self.0.as_bytes())
    }

    /// The value of `Set-Cookie`.
    pub fn header(&self, is_https: bool) -> Option<HeaderValue> {
        let secure = if is_https { "; Secure" } else { "" };
        let line = [NAME, "=", &self.0, "; Path=/; HttpOnly; SameSite=Lax", secure].concat();
        let mut header = HeaderValue::from_maybe_shared(bytes::Bytes::from(line)).ok()?;
        // Keeps it out of HTTP/2's compression table.
        header.set_sensitive(true);
        Some(header)
    }

    /// We send the value back, so it has to be harmless in a header.
    fn checked(value: &[u8]) -> Option<Self> {
        let is_plain = value.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_=".contains(byte));
        (is_plain && (1..=64).contains(&value.len())).then(|| Self(String::from_utf8_lossy(value).into_owned()))
    }
}

fn our_value(pair: &[u8]) -> Option<&[u8]> {
    Some(pair.strip_prefix(NAME.as_bytes())?.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start())
}
