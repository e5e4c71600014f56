//! A key, and what KMS encrypts of it. Two releases share this during a rollout, so a new layout needs a new version.
//!
//! | Bytes | Content |
//! |---|---|
//! | 1 | the version, 1 |
//! | 8 | the time of making, in milliseconds since 1970, big-endian |
//! | 32 | the HMAC-SHA256 key that signs the key's leases |
//! | the rest | the RSA key, in PKCS#8 |

use std::{
    sync::Arc,
    time::{Duration, Instant, SystemTime},
};

use aws_lc_rs::hmac;
use zeroize::Zeroizing;

use crate::protocol::{AesKey, CryptoError, PrivateKey};

/// A key in the layout above. It does not print.
pub struct Plaintext(pub Zeroizing<Vec<u8>>);

/// A key that KMS has vouched for, by encrypting or decrypting it.
pub struct WrappedKey {
    pub private: Arc<PrivateKey>,
    /// The time of making, by [`wall_clock`].
    pub made: Duration,
    pub lease_key: hmac::Key,
    pub ciphertext: Vec<u8>,
    kms_answered: Instant,
}

const VERSION: u8 = 1;

impl Plaintext {
    /// Stamps an RSA key in PKCS#8 with the present time.
    pub fn new(rsa: &[u8]) -> Result<Self, CryptoError> {
        let lease_key = AesKey::generate()?;
        let made = (wall_clock().as_millis() as u64).to_be_bytes();
        Ok(Self(Zeroizing::new([[VERSION].as_slice(), &made, lease_key.expose(), rsa].concat())))
    }
}

impl WrappedKey {
    pub fn new(plaintext: &Plaintext, ciphertext: Vec<u8>) -> Option<Self> {
        let (made, rest) = plaintext.0.strip_prefix(&[VERSION])?.split_first_chunk()?;
        let (lease_key, rsa) = rest.split_first_chunk::<32>()?;
        Some(Self {
            private: Arc::new(PrivateKey::from_der(rsa).ok()?),
            made: Duration::from_millis(u64::from_be_bytes(*made)),
            lease_key: hmac::Key::new(hmac::HMAC_SHA256, lease_key),
            ciphertext,
            kms_answered: Instant::now(),
        })
    }

    /// The name in the store and in nonces' records, which is the public key's fingerprint.
    pub fn name(&self) -> &str {
        self.private.public().fingerprint()
    }

    pub fn since_kms_answered(&self) -> Duration {
        self.kms_answered.elapsed()
    }
}

/// The time since 1970. Replicas have no other clock in common.
pub fn wall_clock() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}
