//! The hash functions, and the most that a stored value may ask of each.

use std::num::NonZeroU32;

use argon2::Argon2;
use aws_lc_rs::{digest, pbkdf2};
use zeroize::Zeroizing;

use super::{FunctionFailed, sha_crypt};
use crate::hashes::hex;

pub const BCRYPT_KEY_LENGTH: usize = 72;
pub const BCRYPT_DIGEST_CHARACTERS: usize = 31;

// The ceilings lie well above what frameworks choose, and keep one verification to a few seconds.
const MAX_MEMORY: u128 = 256 << 20;
const MAX_MEMORY_TIMES_PASSES: u128 = 4 << 30;
const MAX_PASSES: u32 = 256;
const MAX_SCRYPT_BLOCK_SIZE: u32 = 1024;
const MAX_BCRYPT_WORK_FACTOR: u32 = 16;
const MAX_PBKDF2_ITERATIONS: u128 = 10_000_000;
const MAX_CRYPT_ROUNDS: u32 = 5_000_000;

/// The work of SHA-crypt grows with the password, which anyone can choose. libxcrypt itself stops at half of this.
const MAX_CRYPT_PASSWORD: usize = 1024;

/// A hash function with its costs.
#[derive(Clone, Copy, PartialEq)]
pub enum Scheme {
    Argon2 { variant: argon2::Algorithm, version: argon2::Version, memory_kib: u32, iterations: u32, lanes: u32 },
    Scrypt { log_n: u8, block_size: u32, parallelism: u32 },
    Pbkdf2 { sha: Sha, iterations: NonZeroU32 },
    Bcrypt { work_factor: u32, prehashed: bool },
    Sha256Crypt { rounds: u32 },
    Sha512Crypt { rounds: u32 },
    SaltedSha(Sha),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sha {
    Sha1,
    Sha256,
    Sha512,
}

impl Scheme {
    pub fn is_affordable(self, digest_length: usize) -> bool {
        let fits = |memory: u128, passes: u32| {
            memory <= MAX_MEMORY && passes <= MAX_PASSES && memory * u128::from(passes) <= MAX_MEMORY_TIMES_PASSES
        };
        match self {
            Self::Argon2 { memory_kib, iterations, .. } => fits(u128::from(memory_kib) << 10, iterations),
            Self::Scrypt { log_n, block_size, parallelism } => {
                log_n < 64
                    && block_size <= MAX_SCRYPT_BLOCK_SIZE
                    && fits((128 * u128::from(block_size)) << log_n, parallelism)
            }
            Self::Pbkdf2 { sha, iterations } => {
                let blocks = digest_length.div_ceil(sha.length()) as u128;
                u128::from(iterations.get()) * blocks <= MAX_PBKDF2_ITERATIONS
            }
            Self::Bcrypt { work_factor, .. } => work_factor <= MAX_BCRYPT_WORK_FACTOR,
            Self::Sha256Crypt { rounds } | Self::Sha512Crypt { rounds } => rounds <= MAX_CRYPT_ROUNDS,
            Self::SaltedSha(_) => true,
        }
    }

    /// Whether a hash of this scheme can have come from such a password.
    pub fn takes(self, password: &[u8]) -> bool {
        match self {
            Self::Sha256Crypt { .. } | Self::Sha512Crypt { .. } => password.len() <= MAX_CRYPT_PASSWORD,
            // Some libraries hash past a NUL. But "a\0a" must not pass for "a", which has the same key.
            Self::Bcrypt { prehashed: false, .. } => {
                memchr::memchr(0, password).is_none_or(|nul| !bcrypt_key(password).eq(bcrypt_key(&password[..nul])))
            }
            _ => true,
        }
    }

    /// `length` counts where the function lets one choose. The digests of bcrypt and SHA-crypt come as their text.
    pub fn digest(self, password: &[u8], salt: &[u8], length: usize) -> Result<Zeroizing<Vec<u8>>, FunctionFailed> {
        self.compute(password, salt, length).map(Zeroizing::new).ok_or(FunctionFailed)
    }

    fn compute(self, password: &[u8], salt: &[u8], length: usize) -> Option<Vec<u8>> {
        let mut output = vec![0; length];
        match self {
            Self::Argon2 { variant, version, memory_kib, iterations, lanes } => {
                let params = argon2::Params::new(memory_kib, iterations, lanes, None).ok()?;
                Argon2::new(variant, version, params).hash_password_into(password, salt, &mut output).ok()?;
            }
            Self::Scrypt { log_n, block_size, parallelism } => {
                let params = scrypt::Params::new(log_n, block_size, parallelism).ok()?;
                scrypt::scrypt(password, salt, &params, &mut output).ok()?;
            }
            Self::Pbkdf2 { sha, iterations } => pbkdf2::derive(sha.pbkdf2(), iterations, salt, password, &mut output),
            Self::Bcrypt { work_factor, prehashed } => {
                let prehash =
                    prehashed.then(|| Zeroizing::new(hex(digest::digest(&digest::SHA256, password).as_ref())));
                let key = prehash.as_ref().map_or(password, |text| text.as_bytes());
                let text = bcrypt::hash_with_salt_bytes(key, work_factor, salt.try_into().ok()?).ok()?;
                output = text.last_chunk::<BCRYPT_DIGEST_CHARACTERS>()?.to_vec();
            }
            Self::Sha256Crypt { rounds } => output = sha_crypt::sha256(password, salt, rounds)?,
            Self::Sha512Crypt { rounds } => output = sha_crypt::sha512(password, salt, rounds)?,
            Self::SaltedSha(sha) => {
                let mut context = digest::Context::new(sha.digest());
                context.update(password);
                context.update(salt);
                output = context.finish().as_ref().to_vec();
            }
        }
        Some(output)
    }
}

/// bcrypt repeats a password and its closing NUL, or cuts them.
fn bcrypt_key(password: &[u8]) -> impl Iterator<Item = &u8> {
    password.iter().chain(&[0]).cycle().take(BCRYPT_KEY_LENGTH)
}

impl Sha {
    pub fn length(self) -> usize {
        self.digest().output_len()
    }

    fn digest(self) -> &'static digest::Algorithm {
        match self {
            Self::Sha1 => &digest::SHA1_FOR_LEGACY_USE_ONLY,
            Self::Sha256 => &digest::SHA256,
            Self::Sha512 => &digest::SHA512,
        }
    }

    fn pbkdf2(self) -> pbkdf2::Algorithm {
        match self {
            Self::Sha1 => pbkdf2::PBKDF2_HMAC_SHA1,
            Self::Sha256 => pbkdf2::PBKDF2_HMAC_SHA256,
            Self::Sha512 => pbkdf2::PBKDF2_HMAC_SHA512,
        }
    }
}
