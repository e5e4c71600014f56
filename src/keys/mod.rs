//! The keys that open envelopes: the RSA key that challenges name, wherever it is kept, and one-time keys.

#[cfg(feature = "aws")]
pub mod aws;
mod ephemeral;
mod file;
mod keyring;
#[cfg(feature = "aws")]
mod kms;
mod local;
mod one_time;
mod pkcs11;
mod provider;
mod providers;
mod rsa_pool;
#[cfg(feature = "aws")]
mod wrapped;

pub use keyring::Keyring;
pub use provider::KeyError;
