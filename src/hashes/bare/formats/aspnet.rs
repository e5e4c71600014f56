//! ASP.NET Identity: PBKDF2 in plain base64, whose first byte names the layout.

use base64::{Engine, engine::general_purpose::STANDARD};
use zeroize::Zeroizing;

use super::pbkdf2::Pbkdf2;
use crate::hashes::bare::{hash::BareHash, sha::Sha};

/// Version 3 refuses a salt or a digest with fewer bytes.
const SHORTEST: usize = 16;

pub fn parse(text: &str) -> Option<BareHash> {
    match &Zeroizing::new(STANDARD.decode(text).ok()?)[..] {
        [0, rest @ ..] => version_2(rest),
        [1, rest @ ..] => version_3(rest),
        _ => None,
    }
}

/// It has 16 bytes of salt and 32 of digest, and its costs are fixed.
fn version_2(bytes: &[u8]) -> Option<BareHash> {
    let (salt, digest) = bytes.split_at_checked(16).filter(|(_, digest)| digest.len() == 32)?;
    BareHash::new(Pbkdf2::new(Sha::Sha1, 1000)?, salt.into(), digest.into())
}

/// It has the function, the iterations and the salt's length as big-endian numbers, and then the salt and the digest.
fn version_3(bytes: &[u8]) -> Option<BareHash> {
    let (head, rest) = bytes.split_at_checked(12)?;
    let &[function, iterations, salt_length] = head.as_chunks::<4>().0 else { return None };
    let sha = *[Sha::Sha1, Sha::Sha256, Sha::Sha512].get(u32::from_be_bytes(function) as usize)?;
    let (salt, digest) = rest.split_at_checked(u32::from_be_bytes(salt_length) as usize)?;
    if salt.len() < SHORTEST || digest.len() < SHORTEST {
        return None;
    }
    BareHash::new(Pbkdf2::new(sha, u32::from_be_bytes(iterations))?, salt.into(), digest.into())
}
