//! The `userPassword` of LDAP servers: `{SSHA}` and its kin, and `{CRYPT}`. `htpasswd -s` writes `{SHA}` too.

use super::{argon2, bcrypt, md5_crypt, pbkdf2, scrypt, sha_crypt};
use crate::hashes::bare::{
    fields::{base64, labelled},
    hash::{BareHash, Scheme, Secret},
    sha::Sha,
};

/// One digest of the password and the salt.
struct SingleSha(Sha);

pub fn parse(text: &str) -> Option<BareHash> {
    let (label, rest) = labelled(text)?;
    let (sha, is_salted) = match label.as_str() {
        "sha" => (Sha::Sha1, false),
        "sha256" => (Sha::Sha256, false),
        "sha512" => (Sha::Sha512, false),
        "ssha" => (Sha::Sha1, true),
        "ssha256" => (Sha::Sha256, true),
        "ssha512" => (Sha::Sha512, true),
        "crypt" if rest.starts_with('$') => {
            let parsers =
                [argon2::parse, bcrypt::parse, md5_crypt::parse, pbkdf2::parse, scrypt::parse, sha_crypt::parse];
            return parsers.iter().find_map(|parse| parse(rest));
        }
        _ => return None,
    };
    // The salt follows the digest.
    let mut digest = base64(rest).filter(|bytes| bytes.len() >= sha.length())?;
    let salt = Some(digest.split_off(sha.length())).filter(|salt| salt.is_empty() != is_salted)?;
    BareHash::new(SingleSha(sha), salt, digest)
}

impl Scheme for SingleSha {
    fn is_affordable(&self, _digest_length: usize) -> bool {
        true
    }

    fn digest(&self, password: &[u8], salt: &[u8], _length: usize) -> Option<Secret> {
        Some(self.0.digest(&[password, salt]))
    }
}
