//! Reads the ways in which software writes a hash.

use std::{ops::RangeInclusive, str::FromStr};

use base64::{
    Engine, alphabet,
    engine::{GeneralPurpose, general_purpose::NO_PAD_INDIFFERENT},
};
use zeroize::Zeroizing;

use super::{
    BareHash,
    scheme::{BCRYPT_DIGEST_CHARACTERS, Scheme, Sha},
};

/// A shorter digest would match wrong passwords by chance.
const DIGEST_LENGTHS: RangeInclusive<usize> = 10..=256;

const BASE64: GeneralPurpose = GeneralPurpose::new(&alphabet::STANDARD, NO_PAD_INDIFFERENT);

/// Some libraries leave the unused bits of a salt's last character set.
const BCRYPT_BASE64: GeneralPurpose =
    GeneralPurpose::new(&alphabet::BCRYPT, NO_PAD_INDIFFERENT.with_decode_allow_trailing_bits(true));

pub fn parse(text: &str) -> Option<BareHash> {
    let Some((label, rest)) = text.strip_prefix('{').and_then(|text| text.split_once('}')) else {
        return dollar_separated(text);
    };
    // Spring may name a generation of defaults: `{argon2@SpringSecurity_v5_8}`.
    match label.split('@').next()?.to_ascii_lowercase().as_str() {
        "ssha" => salted_sha(Sha::Sha1, rest),
        "ssha256" => salted_sha(Sha::Sha256, rest),
        "ssha512" => salted_sha(Sha::Sha512, rest),
        "argon2" if rest.starts_with("$argon2") => dollar_separated(rest),
        "bcrypt" if rest.starts_with("$2") => dollar_separated(rest),
        "crypt" if rest.starts_with('$') => dollar_separated(rest),
        _ => None,
    }
}

/// PHC and crypt strings start with `$`. Django starts with the name of its hasher.
fn dollar_separated(text: &str) -> Option<BareHash> {
    match text.split('$').collect::<Vec<_>>()[..] {
        ["" | "argon2", variant @ ("argon2id" | "argon2i" | "argon2d"), ref rest @ ..] => argon2(variant, rest),
        ["", "2a" | "2b" | "2y", cost, rest] | ["bcrypt", "", "2a" | "2b" | "2y", cost, rest] => {
            bcrypt(cost, rest, false)
        }
        ["bcrypt_sha256", "", "2a" | "2b" | "2y", cost, rest] => bcrypt(cost, rest, true),
        ["", "5", ref rest @ ..] => sha_crypt(|rounds| Scheme::Sha256Crypt { rounds }, 43, rest),
        ["", "6", ref rest @ ..] => sha_crypt(|rounds| Scheme::Sha512Crypt { rounds }, 86, rest),
        ["", "scrypt", costs, salt, digest] => {
            let [log_n, block_size, parallelism] = parameters(costs, ["ln", "r", "p"])?;
            hash(scrypt(log_n, block_size, parallelism)?, base64(salt)?, base64(digest)?)
        }
        ["scrypt", n, salt, block_size, parallelism, digest] => {
            let log_n = number(n).filter(|n: &u64| n.is_power_of_two())?.ilog2();
            hash(scrypt(log_n, number(block_size)?, number(parallelism)?)?, salt.into(), base64(digest)?)
        }
        ["", "pbkdf2", costs, salt, digest] => pbkdf2("sha1", costs, base64(salt)?, digest),
        ["", name, costs, salt, digest] => pbkdf2(name.strip_prefix("pbkdf2-")?, costs, base64(salt)?, digest),
        [name, costs, salt, digest] => pbkdf2(name.strip_prefix("pbkdf2_")?, costs, salt.into(), digest),
        _ => None,
    }
}

fn argon2(variant: &str, fields: &[&str]) -> Option<BareHash> {
    let (version, costs, salt, digest) = match *fields {
        ["v=19", costs, salt, digest] => (argon2::Version::V0x13, costs, salt, digest),
        ["v=16", costs, salt, digest] | [costs, salt, digest] => (argon2::Version::V0x10, costs, salt, digest),
        _ => return None,
    };
    let [memory_kib, iterations, lanes] = parameters(costs, ["m", "t", "p"])?;
    argon2::Params::new(memory_kib, iterations, lanes, None).ok()?;
    let salt = base64(salt).filter(|salt| salt.len() >= argon2::MIN_SALT_LEN)?;
    let variant = variant.parse().ok()?;
    hash(Scheme::Argon2 { variant, version, memory_kib, iterations, lanes }, salt, base64(digest)?)
}

fn scrypt(log_n: u32, block_size: u32, parallelism: u32) -> Option<Scheme> {
    let log_n = log_n.try_into().ok()?;
    (log_n > 0 && block_size > 0 && parallelism > 0).then_some(Scheme::Scrypt { log_n, block_size, parallelism })
}

fn pbkdf2(sha: &str, costs: &str, salt: Vec<u8>, digest: &str) -> Option<BareHash> {
    let sha = match sha {
        "sha1" => Sha::Sha1,
        "sha256" => Sha::Sha256,
        "sha512" => Sha::Sha512,
        _ => return None,
    };
    let digest = base64(digest)?;
    let iterations = match parameters(costs, ["i", "l"]) {
        Some([iterations, length]) => (length as usize == digest.len()).then_some(iterations)?,
        None => number(costs.strip_prefix("i=").unwrap_or(costs))?,
    };
    hash(Scheme::Pbkdf2 { sha, iterations: iterations.try_into().ok()? }, salt, digest)
}

fn bcrypt(cost: &str, salt_and_digest: &str, prehashed: bool) -> Option<BareHash> {
    let work_factor = number(cost).filter(|&work_factor| work_factor >= 4)?;
    let (salt, digest) = salt_and_digest.split_at_checked(22)?;
    let salt = BCRYPT_BASE64.decode(salt).ok().filter(|salt| salt.len() == 16)?;
    hash(Scheme::Bcrypt { work_factor, prehashed }, salt, crypt_digest(digest, BCRYPT_DIGEST_CHARACTERS)?)
}

fn sha_crypt(scheme: fn(u32) -> Scheme, characters: usize, fields: &[&str]) -> Option<BareHash> {
    let (rounds, salt, digest) = match *fields {
        [salt, digest] => (::sha_crypt::Params::RECOMMENDED_ROUNDS, salt, digest),
        [rounds, salt, digest] => (number(rounds.strip_prefix("rounds=")?)?, salt, digest),
        _ => return None,
    };
    ::sha_crypt::Params::new(rounds).ok()?;
    hash(scheme(rounds), salt.into(), crypt_digest(digest, characters)?)
}

fn salted_sha(sha: Sha, text: &str) -> Option<BareHash> {
    let bytes = BASE64.decode(text).ok()?;
    let (digest, salt) = bytes.split_at_checked(sha.length()).filter(|(_, salt)| !salt.is_empty())?;
    hash(Scheme::SaltedSha(sha), salt.into(), digest.into())
}

fn hash(scheme: Scheme, salt: Vec<u8>, digest: Vec<u8>) -> Option<BareHash> {
    DIGEST_LENGTHS.contains(&digest.len()).then(|| BareHash { scheme, salt, digest: Zeroizing::new(digest) })
}

/// Exactly these parameters, in any order: Node's Argon2 writes `m=…,p=…,t=…`.
fn parameters<const N: usize>(text: &str, names: [&str; N]) -> Option<[u32; N]> {
    let mut values = [0; N];
    for (value, name) in values.iter_mut().zip(names) {
        *value = number(text.split(',').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))?)?;
    }
    (text.split(',').count() == N).then_some(values)
}

fn number<T: FromStr>(text: &str) -> Option<T> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

/// passlib writes `.` for `+`.
fn base64(text: &str) -> Option<Vec<u8>> {
    BASE64.decode(text.replace('.', "+")).ok()
}

fn crypt_digest(text: &str, characters: usize) -> Option<Vec<u8>> {
    let is_symbol = |byte: u8| byte.is_ascii_alphanumeric() || b"./".contains(&byte);
    (text.len() == characters && text.bytes().all(is_symbol)).then(|| text.into())
}
