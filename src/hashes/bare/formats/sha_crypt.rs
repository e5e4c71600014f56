//! crypt(3)'s `$5$` and `$6$`, which Kratos calls `$sha256-crypt$` and `$sha512-crypt$`.
//!
//! The crate computes the digests. Its own verifier is not used, because it refuses salts that crypt(3) and
//! `openssl passwd` write, such as ones with `_`.

use sha_crypt::{Params, sha256_crypt, sha512_crypt};
use zeroize::Zeroizing;

use crate::hashes::bare::{
    fields::{crypt_digest, number, spell_for_crypt, split},
    hash::{BareHash, Scheme, Secret},
};

const MAX_ROUNDS: u32 = 5_000_000;

/// The work grows with the password, which anyone can choose. libxcrypt itself stops at half of this.
const MAX_PASSWORD: usize = 1024;

struct ShaCrypt {
    is_sha512: bool,
    rounds: u32,
}

pub fn parse(text: &str) -> Option<BareHash> {
    let (name, rounds, salt, digest) = match split(text)[..] {
        ["", name, salt, digest] => (name, Params::RECOMMENDED_ROUNDS, salt, digest),
        ["", name, rounds, salt, digest] => (name, number(rounds.strip_prefix("rounds=")?)?, salt, digest),
        _ => return None,
    };
    let (is_sha512, characters) = match name {
        "5" | "sha256-crypt" => (false, 43),
        "6" | "sha512-crypt" => (true, 86),
        _ => return None,
    };
    Params::new(rounds).ok()?;
    BareHash::new(ShaCrypt { is_sha512, rounds }, salt.into(), crypt_digest(digest, characters)?)
}

impl Scheme for ShaCrypt {
    fn is_affordable(&self, _digest_length: usize) -> bool {
        self.rounds <= MAX_ROUNDS
    }

    fn digest(&self, password: &[u8], salt: &[u8], _length: usize) -> Option<Secret> {
        let params = Params::new(self.rounds).ok()?;
        Some(if self.is_sha512 {
            spell(&sha512_crypt(password, salt, params), <[u8]>::rotate_left)
        } else {
            spell(&sha256_crypt(password, salt, params), <[u8]>::rotate_right)
        })
    }

    fn takes(&self, password: &[u8]) -> bool {
        password.len() <= MAX_PASSWORD
    }
}

/// Each group takes a byte from each third of the digest, rotated by the group's number. The bytes left over come last.
fn spell(digest: &[u8], rotate: fn(&mut [u8], usize)) -> Secret {
    let mut shuffled = Zeroizing::new(Vec::with_capacity(digest.len()));
    let third = digest.len() / 3;
    for number in 0..third {
        let mut group = [digest[number], digest[number + third], digest[number + 2 * third]];
        rotate(&mut group, number % 3);
        shuffled.extend(group.iter().rev());
    }
    shuffled.extend(&digest[3 * third..]);
    spell_for_crypt(&shuffled)
}
