//! Bare hashes: what a hash function gives, and what other software stores.
//!
//! Every format is read into the same three parts, so that one place limits costs and one place compares digests.

mod create;
mod formats;
mod scheme;
mod sha_crypt;

use aws_lc_rs::constant_time::verify_slices_are_equal;
use zeroize::Zeroizing;

pub use self::create::create;
use self::scheme::Scheme;
use super::Unrecognised;
use crate::config::Function;

/// A hash in a known format, with costs that we are willing to pay.
pub struct BareHash {
    scheme: Scheme,
    salt: Vec<u8>,
    digest: Zeroizing<Vec<u8>>,
}

/// A hash function could not run, for want of memory or random numbers. That says nothing about the password.
#[derive(Debug)]
pub struct FunctionFailed;

impl BareHash {
    pub fn parse(text: &str) -> Result<Self, Unrecognised> {
        let hash = formats::parse(text).ok_or(Unrecognised::Format)?;
        if hash.scheme.is_affordable(hash.digest.len()) { Ok(hash) } else { Err(Unrecognised::Cost) }
    }

    /// Blocks for as long as the hash's costs demand.
    pub fn matches(&self, password: &[u8]) -> Result<bool, FunctionFailed> {
        if !self.scheme.takes(password) {
            return Ok(false);
        }
        let digest = self.scheme.digest(password, &self.salt, self.digest.len())?;
        Ok(verify_slices_are_equal(&digest, &self.digest).is_ok())
    }

    /// Whether `function` would hash this password in the same way, at the same costs.
    pub fn is_up_to_date(&self, function: Function, password: &[u8]) -> bool {
        self.scheme == create::scheme_for(function, password)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const SALT_AND_DIGEST: &str = "c29tZXNhbHRzb21lc2FsdA$c29tZWRpZ2VzdHNvbWVkaWdlc3Rzb21lZGlnZXN0MTI";

    fn phc(head: &str) -> Result<(), Unrecognised> {
        BareHash::parse(&format!("{head}${SALT_AND_DIGEST}")).map(drop)
    }

    #[test]
    fn each_ceiling_is_where_the_manual_says() {
        for (highest, too_high) in [
            ("$argon2id$v=19$m=262144,t=1,p=1", "$argon2id$v=19$m=262145,t=1,p=1"),
            ("$argon2id$v=19$m=262144,t=16,p=1", "$argon2id$v=19$m=262144,t=17,p=1"),
            ("$argon2id$v=19$m=8,t=256,p=1", "$argon2id$v=19$m=8,t=257,p=1"),
            ("$scrypt$ln=18,r=8,p=1", "$scrypt$ln=18,r=9,p=1"),
            ("$scrypt$ln=18,r=8,p=16", "$scrypt$ln=18,r=8,p=17"),
            ("$scrypt$ln=1,r=1024,p=1", "$scrypt$ln=1,r=1025,p=1"),
            ("$scrypt$ln=1,r=1,p=256", "$scrypt$ln=1,r=1,p=257"),
            ("$pbkdf2-sha256$i=10000000", "$pbkdf2-sha256$i=10000001"),
            // 32 bytes are two blocks of SHA-1.
            ("$pbkdf2$i=5000000", "$pbkdf2$i=5000001"),
        ] {
            assert_eq!(phc(highest), Ok(()), "{highest}");
            assert_eq!(phc(too_high), Err(Unrecognised::Cost), "{too_high}");
        }
    }

    #[test]
    fn a_hash_without_a_real_digest_is_no_hash() {
        for text in ["$pbkdf2-sha256$i=1$c2FsdA$", "$pbkdf2-sha256$i=1$c2FsdA$AA", "pbkdf2_sha256$1$salt$", "{SSHA}"] {
            assert_eq!(BareHash::parse(text).map(drop), Err(Unrecognised::Format), "{text}");
        }
    }

    proptest! {
        #[test]
        fn no_cost_overflows(a in any::<u32>(), b in any::<u32>(), c in any::<u32>(), log_n in 29..=255u8) {
            let (memory, lanes) = (a | 1 << 31, c % 64 + 1);
            let argon2 = format!("$argon2id$v=19$m={memory},t={b},p={lanes}");
            let scrypt = format!("$scrypt$ln={log_n},r={b},p={c}");
            prop_assert!(phc(&argon2).is_err() && phc(&scrypt).is_err());
        }

        #[test]
        fn what_parses_can_be_computed(m in 0..40u32, t in 0..3u32, p in 0..5u32, log_n in 0..4u8) {
            for head in [
                format!("$argon2d$m={m},t={t},p={p}"),
                format!("$scrypt$ln={log_n},r={t},p={p}"),
                format!("$pbkdf2-sha512$i={t}"),
            ] {
                if let Ok(hash) = BareHash::parse(&format!("{head}${SALT_AND_DIGEST}")) {
                    prop_assert!(!hash.matches(b"password").unwrap());
                }
            }
        }
    }
}
