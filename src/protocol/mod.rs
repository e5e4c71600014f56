//! The wire format: challenges, envelopes, sealing and opening. Nothing here does I/O.

mod algorithm;
mod challenge;
mod cipher;
mod decode;
mod envelope;
mod error;
mod key_ref;
mod nonce;
mod one_time;
mod place;
mod private_key;
mod public_key;
mod random;
mod secret;
#[cfg(test)]
mod tests;

pub use algorithm::Algorithm;
pub use challenge::{CHALLENGE_MEMBER, Challenge};
pub use cipher::{open, seal, seal_for};
pub use decode::decode_base64;
pub use envelope::{Envelope, EnvelopeError};
pub use error::CryptoError;
pub use key_ref::KeyRef;
pub use nonce::Nonce;
pub use one_time::{Kem, OneTimePrivateKey, OneTimePublicKey};
pub use place::Place;
pub use private_key::PrivateKey;
pub use public_key::PublicKey;
pub use random::random;
pub use secret::{AesKey, Password};
