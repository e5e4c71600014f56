//! New hashes, written so that other software can verify them once they are unwrapped.

use base64::{Engine, engine::general_purpose::STANDARD_NO_PAD};
use zeroize::Zeroizing;

use super::{
    FunctionFailed,
    scheme::{BCRYPT_KEY_LENGTH, Scheme, Sha},
};
use crate::{
    config::{Function, SCRYPT_BLOCK_SIZE},
    protocol::random,
};

const SALT_LENGTH: usize = 16;
const DIGEST_LENGTH: usize = 32;

/// Blocks for as long as the function's costs demand.
pub fn create(function: Function, password: &[u8]) -> Result<Zeroizing<String>, FunctionFailed> {
    let salt = random::<SALT_LENGTH>().map_err(|_| FunctionFailed)?;
    let digest = scheme_for(function, password).digest(password, &salt, DIGEST_LENGTH)?;
    let phc = |head: String| format!("{head}${}${}", STANDARD_NO_PAD.encode(salt), STANDARD_NO_PAD.encode(&digest));
    Ok(Zeroizing::new(match function {
        Function::Argon2id { memory_kib, iterations } => {
            phc(format!("$argon2id$v=19$m={memory_kib},t={iterations},p=1"))
        }
        Function::Scrypt { log_n, parallelism } => {
            phc(format!("$scrypt$ln={log_n},r={SCRYPT_BLOCK_SIZE},p={parallelism}"))
        }
        Function::Pbkdf2Sha256 { iterations } => phc(format!("$pbkdf2-sha256$i={iterations},l={DIGEST_LENGTH}")),
        Function::Bcrypt { work_factor } => {
            let prefix = if bcrypt_would_cut(password) { "bcrypt_sha256$" } else { "" };
            let (salt, digest) = (bcrypt::BASE_64.encode(salt), String::from_utf8_lossy(&digest));
            format!("{prefix}$2b${work_factor:02}${salt}{digest}")
        }
    }))
}

pub fn scheme_for(function: Function, password: &[u8]) -> Scheme {
    match function {
        Function::Argon2id { memory_kib, iterations } => Scheme::Argon2 {
            variant: argon2::Algorithm::Argon2id,
            version: argon2::Version::V0x13,
            memory_kib,
            iterations,
            lanes: 1,
        },
        Function::Scrypt { log_n, parallelism } => Scheme::Scrypt { log_n, block_size: SCRYPT_BLOCK_SIZE, parallelism },
        Function::Pbkdf2Sha256 { iterations } => Scheme::Pbkdf2 { sha: Sha::Sha256, iterations },
        Function::Bcrypt { work_factor } => Scheme::Bcrypt { work_factor, prehashed: bcrypt_would_cut(password) },
    }
}

/// Such a password goes through SHA-256 first, as in Django, so that all of it counts.
fn bcrypt_would_cut(password: &[u8]) -> bool {
    password.len() >= BCRYPT_KEY_LENGTH || password.contains(&0)
}
