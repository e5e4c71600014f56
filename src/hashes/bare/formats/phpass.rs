//! phpass's portable hashes: `$P$` of WordPress before 6.8, phpBB's `$H$`, and Drupal 7's `$S$` with SHA-512.
//!
//! After the prefix come one character for the logarithm of the rounds, eight of salt, and the digest.

use md5::{Digest, Md5};
use zeroize::Zeroizing;

use super::wordpress;
use crate::hashes::{
    bare::{
        fields::{crypt_digest, crypt_value, spell_for_crypt},
        hash::{BareHash, Scheme, Secret},
        sha::Sha,
    },
    hex::to_hex,
};

/// WordPress uses 13, Drupal 15 or 16, and passlib 19.
const MAX_LOG_ROUNDS: usize = 20;

/// Each round hashes the password again. WordPress has the same limit, and Drupal a lower one.
const MAX_PASSWORD: usize = 4096;

/// A hash function that takes its input in parts.
type HashOfParts = fn(&[&[u8]]) -> Secret;

struct Phpass {
    /// The function that each round applies to the digest so far and the password.
    function: HashOfParts,
    log_rounds: usize,
    /// The upgrade from Drupal 6 hashed each stored MD5 as if it were a password, and marked the result with a `U`.
    is_upgraded: bool,
}

pub fn parse(text: &str) -> Option<BareHash> {
    let upgraded = text.strip_prefix('U');
    let (prefix, rest) = upgraded.unwrap_or(text).split_at_checked(3)?;
    let (function, characters): (HashOfParts, _) = match prefix {
        "$P$" | "$H$" => (md5, 22),
        // Drupal cuts the digest, so that the value has 55 characters.
        "$S$" => (|parts| Sha::Sha512.digest(parts), 43),
        _ => return None,
    };
    let log_rounds = crypt_value(rest.chars().next()?).filter(|log_rounds| (7..=30).contains(log_rounds))?;
    let (salt, digest) = rest.get(1..)?.split_at_checked(8)?;
    let scheme = Phpass { function, log_rounds, is_upgraded: upgraded.is_some() };
    let hash = BareHash::new(scheme, salt.into(), crypt_digest(digest, characters)?)?;
    Some(match text.get(..3)? {
        "$P$" => hash.perhaps_escaped(wordpress::add_slash),
        "$H$" => hash.perhaps_escaped(escape_like_phpbb),
        _ => hash,
    })
}

impl Scheme for Phpass {
    fn is_affordable(&self, _digest_length: usize) -> bool {
        self.log_rounds <= MAX_LOG_ROUNDS
    }

    fn digest(&self, password: &[u8], salt: &[u8], length: usize) -> Option<Secret> {
        let old_hash = self.is_upgraded.then(|| Zeroizing::new(to_hex(&md5(&[password]))));
        let password = old_hash.as_ref().map_or(password, |text| text.as_bytes());
        let mut digest = (self.function)(&[salt, password]);
        for _ in 0..1_u32 << self.log_rounds {
            digest = (self.function)(&[&digest, password]);
        }
        let mut text = spell_for_crypt(&digest);
        text.truncate(length);
        Some(text)
    }

    fn takes(&self, password: &[u8]) -> bool {
        password.len() <= MAX_PASSWORD
    }
}

fn md5(parts: &[&[u8]]) -> Secret {
    Zeroizing::new(parts.iter().fold(Md5::new(), Md5::chain_update).finalize().to_vec())
}

/// phpBB passes all input through PHP's `htmlspecialchars`, with single quotes left alone.
fn escape_like_phpbb(byte: u8) -> Option<&'static str> {
    match byte {
        b'&' => Some("&amp;"),
        b'"' => Some("&quot;"),
        b'<' => Some("&lt;"),
        b'>' => Some("&gt;"),
        _ => None,
    }
}
