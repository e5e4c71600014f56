//! A key as it stands in the store: `<end of the lease> <signature> <ciphertext>`.
//!
//! The end is in milliseconds since 1970. The signature is the HMAC of that number's eight big-endian bytes, under the
//! secret inside the ciphertext. Bytes are written in base64.

use std::time::Duration;

use aws_lc_rs::hmac;
use base64::prelude::{BASE64_STANDARD, Engine};

use super::key::WrappedKey;

/// What the store claims, which is not yet known to be true.
pub struct Entry {
    until_ms: u64,
    signature: Vec<u8>,
    pub ciphertext: Vec<u8>,
}

impl Entry {
    pub fn text(key: &WrappedKey, until: Duration) -> String {
        let until_ms = until.as_millis() as u64;
        let signature = BASE64_STANDARD.encode(hmac::sign(&key.lease_key, &until_ms.to_be_bytes()));
        format!("{until_ms} {signature} {}", BASE64_STANDARD.encode(&key.ciphertext))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let mut words = text.splitn(3, ' ');
        Some(Self {
            until_ms: words.next()?.parse().ok()?,
            signature: BASE64_STANDARD.decode(words.next()?).ok()?,
            ciphertext: BASE64_STANDARD.decode(words.next()?).ok().filter(|bytes| !bytes.is_empty())?,
        })
    }

    /// An entry that does not even claim to be in use is not worth a call to KMS.
    pub fn claims_to_outlast(&self, now: Duration) -> bool {
        Duration::from_millis(self.until_ms) > now
    }

    /// The end of the lease, if this entry is whole and was written by a holder of `key`.
    pub fn lease_of(&self, key: &WrappedKey) -> Option<Duration> {
        let is_signed = hmac::verify(&key.lease_key, &self.until_ms.to_be_bytes(), &self.signature).is_ok();
        (is_signed && self.ciphertext == key.ciphertext).then(|| Duration::from_millis(self.until_ms))
    }
}
