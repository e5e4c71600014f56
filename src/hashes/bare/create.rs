//! New hashes, written so that other software can verify them once they are unwrapped.

use base64::{Engine, engine::general_purpose::STANDARD_NO_PAD};
use zeroize::Zeroizing;

use super::{
    formats::{argon2::Argon2, bcrypt::Bcrypt, pbkdf2::Pbkdf2, scrypt::Scrypt},
    hash::{FunctionFailed, Scheme},
    sha::Sha,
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
    let digest = |scheme: &dyn Scheme| scheme.digest(password, &salt, DIGEST_LENGTH).ok_or(FunctionFailed);
    let phc = |scheme: &dyn Scheme, head: String| {
        Ok(format!("{head}${}${}", STANDARD_NO_PAD.encode(salt), STANDARD_NO_PAD.encode(digest(scheme)?)))
    };
    let text = match function {
        Function::Argon2id { memory_kib, iterations } => {
            phc(&Argon2::id(memory_kib, iterations), format!("$argon2id$v=19$m={memory_kib},t={iterations},p=1"))?
        }
        Function::Scrypt { log_n, parallelism } => {
            let scheme = Scrypt::new(log_n.into(), SCRYPT_BLOCK_SIZE, parallelism).ok_or(FunctionFailed)?;
            phc(&scheme, format!("$scrypt$ln={log_n},r={SCRYPT_BLOCK_SIZE},p={parallelism}"))?
        }
        Function::Pbkdf2Sha256 { iterations } => {
            let scheme = Pbkdf2::new(Sha::Sha256, iterations.get()).ok_or(FunctionFailed)?;
            phc(&scheme, format!("$pbkdf2-sha256$i={iterations},l={DIGEST_LENGTH}"))?
        }
        Function::Bcrypt { work_factor } => {
            let scheme = Bcrypt::for_password(work_factor, password);
            let prefix = if scheme.is_prehashed { "bcrypt_sha256$" } else { "" };
            let (salt, digest) = (bcrypt::BASE_64.encode(salt), digest(&scheme)?);
            format!("{prefix}$2b${work_factor:02}${salt}{}", String::from_utf8_lossy(&digest))
        }
    };
    Ok(Zeroizing::new(text))
}
