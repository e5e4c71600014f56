//! Argon2 as a PHC string, `$argon2id$v=19$m=…,t=…,p=…$salt$digest`. Django puts `argon2` before it.

use argon2::{Algorithm, MIN_SALT_LEN, Params, Version};
use zeroize::Zeroizing;

use crate::{
    config::Function,
    hashes::bare::{
        fields::{base64, parameters, split},
        hash::{BareHash, Scheme, Secret, is_affordable_memory},
    },
};

#[derive(PartialEq)]
pub struct Argon2 {
    variant: Algorithm,
    version: Version,
    memory_kib: u32,
    iterations: u32,
    lanes: u32,
}

pub fn parse(text: &str) -> Option<BareHash> {
    let ["" | "argon2", variant, ref rest @ ..] = split(text)[..] else { return None };
    let variant = variant.parse().ok()?;
    let (version, costs, salt, digest) = match *rest {
        ["v=19", costs, salt, digest] => (Version::V0x13, costs, salt, digest),
        ["v=16", costs, salt, digest] | [costs, salt, digest] => (Version::V0x10, costs, salt, digest),
        _ => return None,
    };
    let [memory_kib, iterations, lanes] = parameters(costs, ["m", "t", "p"])?;
    Params::new(memory_kib, iterations, lanes, None).ok()?;
    let salt = base64(salt).filter(|salt| salt.len() >= MIN_SALT_LEN)?;
    BareHash::new(Argon2 { variant, version, memory_kib, iterations, lanes }, salt, base64(digest)?)
}

impl Argon2 {
    /// Argon2id, as sealgate uses it for new hashes.
    pub fn id(memory_kib: u32, iterations: u32) -> Self {
        Self { variant: Algorithm::Argon2id, version: Version::V0x13, memory_kib, iterations, lanes: 1 }
    }
}

impl Scheme for Argon2 {
    fn is_affordable(&self, _digest_length: usize) -> bool {
        is_affordable_memory(u128::from(self.memory_kib) << 10, self.iterations)
    }

    fn digest(&self, password: &[u8], salt: &[u8], length: usize) -> Option<Secret> {
        let params = Params::new(self.memory_kib, self.iterations, self.lanes, None).ok()?;
        let mut digest = Zeroizing::new(vec![0; length]);
        argon2::Argon2::new(self.variant, self.version, params).hash_password_into(password, salt, &mut digest).ok()?;
        Some(digest)
    }

    fn as_setting(&self, _password: &[u8]) -> Option<Function> {
        let Self { memory_kib, iterations, .. } = *self;
        (*self == Self::id(memory_kib, iterations)).then_some(Function::Argon2id { memory_kib, iterations })
    }
}
