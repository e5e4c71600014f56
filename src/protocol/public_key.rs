use std::ops::RangeInclusive;

use aws_lc_rs::{
    digest::{SHA256, digest},
    encoding::AsDer,
    rsa::{OaepPublicEncryptingKey, PublicEncryptingKey},
};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::{algorithm::Algorithm, error::CryptoError, secret::AesKey};

/// An RSA public key of 2048, 3072 or 4096 bits.
#[derive(Clone, Debug)]
pub struct PublicKey {
    key: PublicEncryptingKey,
    base64: String,
    fingerprint: String,
}

/// Not an RSA key of a size that we take.
#[derive(Debug, thiserror::Error)]
#[error("not an RSA key of 2048, 3072 or 4096 bits")]
pub struct UnsupportedKey;

impl PublicKey {
    /// The sizes of a modulus, and so of a wrapped key, in bytes.
    pub const SIZES: [usize; 3] = [256, 384, 512];

    /// Reads a DER SubjectPublicKeyInfo.
    pub fn from_der(der: &[u8]) -> Result<Self, UnsupportedKey> {
        Self::new(PublicEncryptingKey::from_der(der).map_err(|_| UnsupportedKey)?)
    }

    pub fn new(key: PublicEncryptingKey) -> Result<Self, UnsupportedKey> {
        if !Self::SIZES.contains(&key.key_size_bytes()) {
            return Err(UnsupportedKey);
        }
        let der = key.as_der().map_err(|_| UnsupportedKey)?;
        let fingerprint = BASE64_STANDARD.encode(digest(&SHA256, der.as_ref()));
        Ok(Self { base64: BASE64_STANDARD.encode(der.as_ref()), fingerprint, key })
    }

    /// The DER SubjectPublicKeyInfo in base64, as a challenge has it.
    pub fn base64(&self) -> &str {
        &self.base64
    }

    /// The SHA-256 of the DER SubjectPublicKeyInfo, in base64: what a client pins.
    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// The size of the modulus in bytes.
    pub fn size(&self) -> usize {
        self.key.key_size_bytes()
    }

    pub fn wrap(&self, key: &AesKey, algorithm: Algorithm) -> Result<Vec<u8>, CryptoError> {
        let mut wrapped = vec![0; self.size()];
        OaepPublicEncryptingKey::new(self.key.clone())?.encrypt(algorithm.oaep(), key.expose(), &mut wrapped, None)?;
        Ok(wrapped)
    }

    /// The lengths that a wrapped key may arrive with: libraries that treat it as a number drop its leading zeros.
    pub(super) fn wrapped_lengths(size: usize) -> RangeInclusive<usize> {
        size - 2..=size
    }
}
