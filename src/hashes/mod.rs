//! Stored password hashes: made, verified and migrated under a symmetric key.
//!
//! A hash function gives a *bare* hash. The vault *wraps* it: encrypts it, bound to its *subject*. The service does
//! that for one password at a time, and `export` for the existing hashes of a whole table.

mod bare;
pub mod export;
mod hasher;
mod hex;
mod refusal;
mod request;
mod service;
pub mod stored;
mod unrecognised;
mod vault;

pub use service::Service;
pub use vault::Vault;
