//! The three parts that every format is read into: a scheme, a salt and a digest.

use std::ops::RangeInclusive;

use aws_lc_rs::constant_time::verify_slices_are_equal;
use zeroize::Zeroizing;

use crate::config::Function;

/// A shorter digest would match wrong passwords by chance.
const DIGEST_LENGTHS: RangeInclusive<usize> = 10..=256;

pub type Secret = Zeroizing<Vec<u8>>;

/// Returns the text that a byte is written as, or `None` if it stands for itself.
pub type Escape = fn(u8) -> Option<&'static str>;

/// A hash function with its costs.
pub trait Scheme: Send + Sync {
    /// Whether the costs are within the function's ceiling. Ceilings lie well above what frameworks choose, and keep
    /// one verification to a few seconds.
    fn is_affordable(&self, digest_length: usize) -> bool;

    /// Computes the digest, which has `length` bytes where the function lets one choose. It returns `None` for want of
    /// memory.
    fn digest(&self, password: &[u8], salt: &[u8], length: usize) -> Option<Secret>;

    /// Whether a hash of this scheme can have come from such a password.
    fn takes(&self, _password: &[u8]) -> bool {
        true
    }

    /// The settings under which sealgate would hash this password in the same way, if there are any.
    fn as_setting(&self, _password: &[u8]) -> Option<Function> {
        None
    }
}

/// A hash in a known format.
pub struct BareHash {
    scheme: Box<dyn Scheme>,
    salt: Vec<u8>,
    digest: Secret,
    escape: Option<Escape>,
}

/// A hash function could not run, for want of memory or random numbers. That says nothing about the password.
#[derive(Debug)]
pub struct FunctionFailed;

impl BareHash {
    /// Returns `None` if the digest is too short or too long to be real.
    pub(super) fn new(scheme: impl Scheme + 'static, salt: Vec<u8>, digest: Vec<u8>) -> Option<Self> {
        let hash = Self { scheme: Box::new(scheme), salt, digest: Zeroizing::new(digest), escape: None };
        DIGEST_LENGTHS.contains(&hash.digest.len()).then_some(hash)
    }

    /// Some products escape all input before their login sees it, and so have hashed the escaped password. Such a hash
    /// also matches the password as its user types it.
    pub(super) fn perhaps_escaped(self, escape: Escape) -> Self {
        Self { escape: Some(escape), ..self }
    }

    pub(super) fn is_affordable(&self) -> bool {
        self.scheme.is_affordable(self.digest.len())
    }

    /// Blocks for as long as the hash's costs demand.
    pub fn matches(&self, password: &[u8]) -> Result<bool, FunctionFailed> {
        let as_given = self.matches_exactly(password)?;
        match self.escape.and_then(|escape| escaped(password, escape)) {
            Some(escaped) => Ok(as_given | self.matches_exactly(&escaped)?),
            None => Ok(as_given),
        }
    }

    fn matches_exactly(&self, password: &[u8]) -> Result<bool, FunctionFailed> {
        if !self.scheme.takes(password) {
            return Ok(false);
        }
        let digest = self.scheme.digest(password, &self.salt, self.digest.len()).ok_or(FunctionFailed)?;
        Ok(verify_slices_are_equal(&digest, &self.digest).is_ok())
    }

    /// Whether `function` would hash this password in the same way, at the same costs.
    pub fn is_up_to_date(&self, function: Function, password: &[u8]) -> bool {
        self.scheme.as_setting(password) == Some(function)
    }
}

/// Returns `None` if the password has nothing to escape.
fn escaped(password: &[u8], escape: Escape) -> Option<Secret> {
    // A vector that had to grow would leave a copy of the password behind.
    let length = password.iter().map(|&byte| escape(byte).map_or(1, str::len)).sum();
    let mut escaped = Zeroizing::new(Vec::with_capacity(length));
    for &byte in password {
        match escape(byte) {
            Some(text) => escaped.extend(text.bytes()),
            None => escaped.push(byte),
        }
    }
    (length != password.len()).then_some(escaped)
}

/// The ceiling that Argon2 and scrypt share, for memory in bytes and the passes over it.
pub fn is_affordable_memory(memory: u128, passes: u32) -> bool {
    memory <= 256 << 20 && passes <= 256 && memory * u128::from(passes) <= 4 << 30
}
