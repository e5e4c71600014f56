//! crypt(3)'s `$1$salt$digest`, which Kratos calls `$md5-crypt$`, and Apache's variant `$apr1$`.

use md5::{Digest, Md5};
use zeroize::Zeroizing;

use crate::hashes::bare::{
    fields::{crypt_digest, spell_for_crypt, split},
    hash::{BareHash, Scheme, Secret},
};

const ROUNDS: usize = 1000;
const MAX_SALT: usize = 8;

/// The rounds are fixed, so only the password makes the work grow. passlib has the same limit.
const MAX_PASSWORD: usize = 4096;

/// The order in which the digest's bytes are spelt.
const ORDER: [usize; 16] = [12, 6, 0, 13, 7, 1, 14, 8, 2, 15, 9, 3, 5, 10, 4, 11];

struct Md5Crypt {
    /// The variants differ only in this text, which is hashed too.
    magic: &'static str,
}

pub fn parse(text: &str) -> Option<BareHash> {
    let (magic, salt, digest) = match split(text)[..] {
        ["", "1" | "md5-crypt", salt, digest] => ("$1$", salt, digest),
        ["", "apr1", salt, digest] => ("$apr1$", salt, digest),
        _ => return None,
    };
    let salt = Some(salt).filter(|salt| salt.len() <= MAX_SALT)?;
    BareHash::new(Md5Crypt { magic }, salt.into(), crypt_digest(digest, 22)?)
}

impl Scheme for Md5Crypt {
    fn is_affordable(&self, _digest_length: usize) -> bool {
        true
    }

    fn digest(&self, password: &[u8], salt: &[u8], _length: usize) -> Option<Secret> {
        let mut digest = self.first_digest(password, salt);
        for round in 0..ROUNDS {
            let (first, last) = if round % 2 == 1 { (password, &digest[..]) } else { (&digest[..], password) };
            let mut md5 = Md5::new_with_prefix(first);
            if round % 3 != 0 {
                md5.update(salt);
            }
            if round % 7 != 0 {
                md5.update(password);
            }
            *digest = md5.chain_update(last).finalize().into();
        }
        Some(spell_for_crypt(&ORDER.map(|index| digest[index])))
    }

    fn takes(&self, password: &[u8]) -> bool {
        password.len() <= MAX_PASSWORD
    }
}

impl Md5Crypt {
    /// The digest that the rounds start from.
    fn first_digest(&self, password: &[u8], salt: &[u8]) -> Zeroizing<[u8; 16]> {
        let filler = Md5::new_with_prefix(password).chain_update(salt).chain_update(password).finalize();
        let filler = Zeroizing::new(<[u8; 16]>::from(filler));
        let mut md5 = Md5::new_with_prefix(password).chain_update(self.magic).chain_update(salt);
        // As many bytes of the filler follow as the password has.
        for chunk in password.chunks(filler.len()) {
            md5.update(&filler[..chunk.len()]);
        }
        // Then each bit of the password's length adds a byte.
        let mut bits = password.len();
        while bits > 0 {
            md5.update(if bits % 2 == 1 { &[0] } else { &password[..1] });
            bits /= 2;
        }
        Zeroizing::new(md5.finalize().into())
    }
}
