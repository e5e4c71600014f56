//! What a provider of the key returns.

use zeroize::Zeroizing;

use crate::hashes::unrecognised::Unrecognised;

pub struct Unwrapped {
    pub hash: Zeroizing<String>,
    /// Whether new values get the same key.
    pub key_is_current: bool,
}

/// The texts are for the operator: the cause and the fix, and no secret.
#[derive(Debug, thiserror::Error)]
pub enum VaultError {
    #[error(transparent)]
    Value(#[from] Unrecognised),
    #[error("{0}")]
    Throttled(String),
    /// It may pass by itself.
    #[error("{0}")]
    Down(String),
    /// It lasts until the operator acts.
    #[error("{0}")]
    Refused(String),
}

impl Unwrapped {
    pub(super) fn new(plaintext: Vec<u8>, key_is_current: bool) -> Result<Self, VaultError> {
        let hash = String::from_utf8(plaintext).map_err(|_| Unrecognised::Damaged)?;
        Ok(Self { hash: Zeroizing::new(hash), key_is_current })
    }
}
