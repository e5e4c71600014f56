//! Spring Security, which puts the name of an encoder in braces before that encoder's value.

use super::{argon2, bcrypt, ldap, pbkdf2::Pbkdf2, scrypt::Scrypt};
use crate::hashes::bare::{
    fields::{base64, hex, labelled, split},
    hash::BareHash,
    sha::Sha,
};

pub fn parse(text: &str) -> Option<BareHash> {
    let (encoder, rest) = labelled(text)?;
    match encoder.as_str() {
        "argon2" if rest.starts_with('$') => argon2::parse(rest),
        "bcrypt" if rest.starts_with('$') => bcrypt::parse(rest),
        "ldap" => ldap::parse(rest),
        "pbkdf2" => parse_pbkdf2(rest),
        "scrypt" => parse_scrypt(rest),
        _ => None,
    }
}

/// The value is a salt and 32 bytes of digest in hex, without its costs. The salt's length tells Spring's two sets of
/// defaults apart better than the label does, since many applications register the newer one as plain `{pbkdf2}`.
fn parse_pbkdf2(text: &str) -> Option<BareHash> {
    let mut salt = hex(text)?;
    let digest = salt.split_off(salt.len().checked_sub(32)?);
    let scheme = match salt.len() {
        8 => Pbkdf2::new(Sha::Sha1, 185_000)?,
        16 => Pbkdf2::new(Sha::Sha256, 310_000)?,
        _ => return None,
    };
    BareHash::new(scheme, salt, digest)
}

/// The value is `$costs$salt$digest`. The costs are one number in hex: two bytes for log N, one for r and one for p.
fn parse_scrypt(text: &str) -> Option<BareHash> {
    let ["", costs, salt, digest] = split(text)[..] else { return None };
    let costs = u32::from_str_radix(costs, 16).ok()?;
    BareHash::new(Scrypt::new(costs >> 16, costs >> 8 & 0xFF, costs & 0xFF)?, base64(salt)?, base64(digest)?)
}
