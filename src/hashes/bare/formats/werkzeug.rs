//! Werkzeug, and so Flask: `scrypt:N:r:p$salt$digest` and `pbkdf2:sha256:iterations$salt$digest`, with the digest in hex.

use super::{pbkdf2::Pbkdf2, scrypt::Scrypt};
use crate::hashes::bare::{
    fields::{hex, number, split},
    hash::BareHash,
    sha::Sha,
};

/// A digest of another length than Werkzeug writes was cut by its column, and Werkzeug would not verify it either.
pub fn parse(text: &str) -> Option<BareHash> {
    let [method, salt, digest] = split(text)[..] else { return None };
    let digest_of = |length: usize| hex(digest).filter(|digest| digest.len() == length);
    match method.split(':').collect::<Vec<_>>()[..] {
        ["scrypt", n, block_size, parallelism] => {
            BareHash::new(Scrypt::from_texts(n, block_size, parallelism)?, salt.into(), digest_of(64)?)
        }
        ["pbkdf2", sha, iterations] => {
            let sha = Sha::named(&sha.to_ascii_lowercase())?;
            BareHash::new(Pbkdf2::new(sha, number(iterations)?)?, salt.into(), digest_of(sha.length())?)
        }
        _ => None,
    }
}
