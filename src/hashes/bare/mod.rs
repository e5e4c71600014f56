//! Bare hashes: what a hash function gives, and what other software stores.
//!
//! Each file in `formats/` reads one family of values into a [`BareHash`], so that one place limits costs and one place
//! compares digests.

mod create;
mod fields;
mod formats;
mod hash;
mod sha;
#[cfg(test)]
mod tests;

pub use self::{
    create::create,
    formats::parse,
    hash::{BareHash, FunctionFailed},
};
