//! scrypt as a PHC string, `$scrypt$ln=…,r=…,p=…$salt$digest`, and as Django's `scrypt$N$salt$r$p$digest`.

use zeroize::Zeroizing;

use crate::{
    config::{Function, SCRYPT_BLOCK_SIZE},
    hashes::bare::{
        fields::{base64, number, parameters, split},
        hash::{BareHash, Scheme, Secret, is_affordable_memory},
    },
};

const MAX_BLOCK_SIZE: u32 = 1024;

pub struct Scrypt {
    log_n: u8,
    block_size: u32,
    parallelism: u32,
}

pub fn parse(text: &str) -> Option<BareHash> {
    match split(text)[..] {
        ["", "scrypt", costs, salt, digest] => {
            let [ln, block_size, parallelism] = parameters(costs, ["ln", "r", "p"])?;
            // Kratos writes N itself as `ln`, and unlike PHC it pads its base64. No logarithm from 32 up could be
            // computed, so none that verifies is taken for an N.
            let is_n = ln >= 256 || (ln >= 32 && digest.ends_with('='));
            let log_n = if is_n { logarithm(ln.into())? } else { ln };
            BareHash::new(Scrypt::new(log_n, block_size, parallelism)?, base64(salt)?, base64(digest)?)
        }
        ["scrypt", n, salt, block_size, parallelism, digest] => {
            BareHash::new(Scrypt::from_texts(n, block_size, parallelism)?, salt.into(), base64(digest)?)
        }
        _ => None,
    }
}

fn logarithm(n: u64) -> Option<u32> {
    n.is_power_of_two().then(|| n.ilog2())
}

impl Scrypt {
    pub fn new(log_n: u32, block_size: u32, parallelism: u32) -> Option<Self> {
        let log_n = log_n.try_into().ok()?;
        (log_n > 0 && block_size > 0 && parallelism > 0).then_some(Self { log_n, block_size, parallelism })
    }

    /// Takes N itself, r and p as decimal numbers.
    pub fn from_texts(n: &str, block_size: &str, parallelism: &str) -> Option<Self> {
        Self::new(logarithm(number(n)?)?, number(block_size)?, number(parallelism)?)
    }
}

impl Scheme for Scrypt {
    fn is_affordable(&self, _digest_length: usize) -> bool {
        self.log_n < 64
            && self.block_size <= MAX_BLOCK_SIZE
            && is_affordable_memory((128 * u128::from(self.block_size)) << self.log_n, self.parallelism)
    }

    fn digest(&self, password: &[u8], salt: &[u8], length: usize) -> Option<Secret> {
        let params = scrypt::Params::new(self.log_n, self.block_size, self.parallelism).ok()?;
        let mut digest = Zeroizing::new(vec![0; length]);
        scrypt::scrypt(password, salt, &params, &mut digest).ok()?;
        Some(digest)
    }

    fn as_setting(&self, _password: &[u8]) -> Option<Function> {
        let Self { log_n, block_size, parallelism } = *self;
        (block_size == SCRYPT_BLOCK_SIZE).then_some(Function::Scrypt { log_n, parallelism })
    }
}
