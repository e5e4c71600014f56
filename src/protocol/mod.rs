//! The wire format: challenges, envelopes, sealing and opening. Nothing here does I/O.

mod algorithm;
mod challenge;
mod cipher;
mod envelope;
mod key_ref;
mod nonce;
mod private_key;
mod public_key;
mod random;
mod secret;
#[cfg(test)]
mod tests;

pub use algorithm::Algorithm;
pub use challenge::{CHALLENGE_MEMBER, Challenge};
pub use cipher::{open, seal};
pub use envelope::{Envelope, EnvelopeError};
pub use key_ref::KeyRef;
pub use nonce::Nonce;
pub use private_key::PrivateKey;
pub use public_key::PublicKey;
pub use random::random;
pub use secret::{AesKey, Password};

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};

/// A cryptographic operation failed. It has no cause on purpose: one could serve as an oracle.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("a cryptographic operation failed")]
pub struct CryptoError;

impl From<aws_lc_rs::error::Unspecified> for CryptoError {
    fn from(_: aws_lc_rs::error::Unspecified) -> Self {
        Self
    }
}

/// Decodes base64 as clients really write it: either alphabet, padded or not, wrapped into lines, or with each
/// `+` turned into a space by a form encoder.
pub fn decode_base64(text: &[u8]) -> Option<Vec<u8>> {
    let mut standard: Vec<u8> = text
        .iter()
        .map(|&byte| match byte {
            b'-' | b' ' => b'+',
            b'_' => b'/',
            other => other,
        })
        .collect();
    standard.retain(|byte| !matches!(byte, b'\r' | b'\n'));
    let unpadded = standard.strip_suffix(b"==").or(standard.strip_suffix(b"=")).unwrap_or(&standard);
    BASE64_STANDARD_NO_PAD.decode(unpadded).ok()
}
