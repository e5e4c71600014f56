use super::{algorithm::Algorithm, public_key::PublicKey};

/// Which key a nonce was issued with, in terms that another replica understands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyRef {
    /// An ARN, or the public key's fingerprint.
    pub name: String,
    pub algorithm: Algorithm,
    /// Of the modulus, in bytes: a wrapped key of another size is refused without a call to the key service.
    pub size: usize,
}

impl KeyRef {
    pub fn new(name: &str, key: &PublicKey, algorithm: Algorithm) -> Self {
        Self { name: name.to_owned(), algorithm, size: key.size() }
    }
}
