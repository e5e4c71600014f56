//! bcrypt's `$2b$10$…`, also behind Django's `bcrypt$` and `bcrypt_sha256$`.

use base64::{
    Engine, alphabet,
    engine::{GeneralPurpose, general_purpose::NO_PAD_INDIFFERENT},
};
use zeroize::Zeroizing;

use crate::{
    config::Function,
    hashes::{
        bare::{
            fields::{crypt_digest, number, split},
            hash::{BareHash, Scheme, Secret},
            sha::Sha,
        },
        hex::to_hex,
    },
};

const MAX_WORK_FACTOR: u32 = 16;
const KEY_LENGTH: usize = 72;
const DIGEST_CHARACTERS: usize = 31;

/// Some libraries leave the unused bits of a salt's last character set.
const SALT_BASE64: GeneralPurpose =
    GeneralPurpose::new(&alphabet::BCRYPT, NO_PAD_INDIFFERENT.with_decode_allow_trailing_bits(true));

pub struct Bcrypt {
    work_factor: u32,
    /// The password goes through SHA-256 first, as in Django, so that all of it counts.
    pub is_prehashed: bool,
}

pub fn parse(text: &str) -> Option<BareHash> {
    let prehashed = text.strip_prefix("bcrypt_sha256$");
    let (scheme, salt, digest) = read(prehashed.or(text.strip_prefix("bcrypt$")).unwrap_or(text))?;
    BareHash::new(Bcrypt { is_prehashed: prehashed.is_some(), ..scheme }, salt, digest)
}

/// Returns the scheme, the salt and the digest of a value without a prefix.
pub fn read(text: &str) -> Option<(Bcrypt, Vec<u8>, Vec<u8>)> {
    let ["", "2a" | "2b" | "2y", cost, salt_and_digest] = split(text)[..] else { return None };
    let work_factor = number(cost).filter(|&work_factor| work_factor >= 4)?;
    let (salt, digest) = salt_and_digest.split_at_checked(22)?;
    let salt = SALT_BASE64.decode(salt).ok().filter(|salt| salt.len() == 16)?;
    Some((Bcrypt { work_factor, is_prehashed: false }, salt, crypt_digest(digest, DIGEST_CHARACTERS)?))
}

impl Bcrypt {
    /// The scheme for a new hash, which prehashes only a password that bcrypt would cut.
    pub fn for_password(work_factor: u32, password: &[u8]) -> Self {
        Self { work_factor, is_prehashed: password.len() >= KEY_LENGTH || password.contains(&0) }
    }
}

impl Scheme for Bcrypt {
    fn is_affordable(&self, _digest_length: usize) -> bool {
        self.work_factor <= MAX_WORK_FACTOR
    }

    fn digest(&self, password: &[u8], salt: &[u8], _length: usize) -> Option<Secret> {
        let prehash = self.is_prehashed.then(|| Zeroizing::new(to_hex(&Sha::Sha256.digest(&[password]))));
        let key = prehash.as_ref().map_or(password, |text| text.as_bytes());
        let text = bcrypt::hash_with_salt_bytes(key, self.work_factor, salt.try_into().ok()?).ok()?;
        Some(Zeroizing::new(text.last_chunk::<DIGEST_CHARACTERS>()?.to_vec()))
    }

    /// Some libraries hash past a NUL. But "a\0a" must not pass for "a", which has the same key.
    fn takes(&self, password: &[u8]) -> bool {
        self.is_prehashed || memchr::memchr(0, password).is_none_or(|nul| !key(password).eq(key(&password[..nul])))
    }

    fn as_setting(&self, password: &[u8]) -> Option<Function> {
        let Self { work_factor, is_prehashed } = *self;
        let is_like_new = is_prehashed == Self::for_password(work_factor, password).is_prehashed;
        is_like_new.then_some(Function::Bcrypt { work_factor })
    }
}

/// bcrypt repeats a password and its closing NUL, or cuts them.
fn key(password: &[u8]) -> impl Iterator<Item = &u8> {
    password.iter().chain(&[0]).cycle().take(KEY_LENGTH)
}
