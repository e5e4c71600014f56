//! Stored password hashes: made, verified and migrated under a symmetric key.
//!
//! A hash function gives a *bare* hash. The vault *wraps* it: encrypts it, bound to its *subject*. The service does
//! that for one password at a time, and `export` for the existing hashes of a whole table.

mod bare;
pub mod export;
mod hasher;
mod refusal;
mod request;
mod service;
pub mod stored;
mod vault;

pub use service::Service;
pub use vault::Vault;

/// Why a stored value cannot be used. No message repeats any of it.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Unrecognised {
    #[error("the value is in no known format of password hash")]
    Format,
    #[error("the hash asks for costs above the ceiling for its function")]
    Cost,
    #[error("the value is too long to be stored in 512 characters")]
    Length,
    #[error("the value is in a format that this release does not read; use the release that wrote it")]
    Version,
    #[error("the value was cut or changed after it was made; check that its column holds 512 characters")]
    Damaged,
}

fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}
