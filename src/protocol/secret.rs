//! Secrets wipe on drop, and have neither `Debug` nor `Display`, so that printing one does not compile.

use zeroize::Zeroizing;

use super::error::CryptoError;

/// A password in clear.
pub struct Password(Zeroizing<String>);

impl Password {
    pub fn new(text: String) -> Self {
        Self(Zeroizing::new(text))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }
}

/// The AES-256 key of one envelope. It is boxed so that moves leave no copies behind.
pub struct AesKey(Box<Zeroizing<[u8; 32]>>);

impl AesKey {
    pub fn generate() -> Result<Self, CryptoError> {
        let mut key = Box::<Zeroizing<[u8; 32]>>::default();
        aws_lc_rs::rand::fill(key.as_mut_slice())?;
        Ok(Self(key))
    }

    /// `None` unless there are exactly 32 bytes.
    pub fn from_slice(bytes: &[u8]) -> Option<Self> {
        (bytes.len() == 32).then(|| {
            let mut key = Box::<Zeroizing<[u8; 32]>>::default();
            key.copy_from_slice(bytes);
            Self(key)
        })
    }

    pub fn expose(&self) -> &[u8; 32] {
        &self.0
    }
}
