//! PBKDF2 as a PHC string, `$pbkdf2-sha256$i=…,l=…$salt$digest`, and as passlib and Django write it.

use std::num::NonZeroU32;

use zeroize::Zeroizing;

use crate::{
    config::Function,
    hashes::bare::{
        fields::{base64, number, parameters, split},
        hash::{BareHash, Scheme, Secret},
        sha::Sha,
    },
};

/// Each block of the digest takes all of the iterations, so this is the ceiling for their product.
const MAX_ITERATIONS: u128 = 10_000_000;

pub struct Pbkdf2 {
    sha: Sha,
    iterations: NonZeroU32,
}

pub fn parse(text: &str) -> Option<BareHash> {
    let (sha, costs, salt, digest) = match split(text)[..] {
        ["", "pbkdf2", costs, salt, digest] => ("sha1", costs, base64(salt)?, digest),
        ["", name, costs, salt, digest] => (name.strip_prefix("pbkdf2-")?, costs, base64(salt)?, digest),
        [name, costs, salt, digest] => (name.strip_prefix("pbkdf2_")?, costs, salt.into(), digest),
        _ => return None,
    };
    // Software disagrees on whether `$pbkdf2-sha384$` means SHA-2 or SHA-3, and a wrong guess would lock users out.
    let sha = Sha::named(sha).filter(|&sha| sha != Sha::Sha384)?;
    let digest = base64(digest)?;
    let iterations = match parameters(costs, ["i", "l"]) {
        // The length is in bytes, but some of Kratos's values have it in bits.
        Some([iterations, length]) => {
            [digest.len(), 8 * digest.len()].contains(&(length as usize)).then_some(iterations)?
        }
        None => number(costs.strip_prefix("i=").unwrap_or(costs))?,
    };
    BareHash::new(Pbkdf2::new(sha, iterations)?, salt, digest)
}

impl Pbkdf2 {
    pub fn new(sha: Sha, iterations: u32) -> Option<Self> {
        Some(Self { sha, iterations: NonZeroU32::new(iterations)? })
    }
}

impl Scheme for Pbkdf2 {
    fn is_affordable(&self, digest_length: usize) -> bool {
        let blocks = digest_length.div_ceil(self.sha.length()) as u128;
        u128::from(self.iterations.get()) * blocks <= MAX_ITERATIONS
    }

    fn digest(&self, password: &[u8], salt: &[u8], length: usize) -> Option<Secret> {
        let mut digest = Zeroizing::new(vec![0; length]);
        aws_lc_rs::pbkdf2::derive(self.sha.pbkdf2(), self.iterations, salt, password, &mut digest);
        Some(digest)
    }

    fn as_setting(&self, _password: &[u8]) -> Option<Function> {
        (self.sha == Sha::Sha256).then_some(Function::Pbkdf2Sha256 { iterations: self.iterations })
    }
}
