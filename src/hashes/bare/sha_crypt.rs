//! The digests of `$5$` and `$6$` as crypt(3) spells them.
//!
//! The crate computes them. Its own verifier is not used, because it refuses salts that crypt(3) and
//! `openssl passwd` write, such as ones with `_`.

use ::sha_crypt::{Params, sha256_crypt, sha512_crypt};
use base64::alphabet::CRYPT;

pub fn sha256(password: &[u8], salt: &[u8], rounds: u32) -> Option<Vec<u8>> {
    Some(spell(&sha256_crypt(password, salt, Params::new(rounds).ok()?), <[u8]>::rotate_right))
}

pub fn sha512(password: &[u8], salt: &[u8], rounds: u32) -> Option<Vec<u8>> {
    Some(spell(&sha512_crypt(password, salt, Params::new(rounds).ok()?), <[u8]>::rotate_left))
}

/// Each group takes a byte from each third of the digest, rotated by its number. Its lowest six bits come first.
fn spell(digest: &[u8], rotate: fn(&mut [u8], usize)) -> Vec<u8> {
    let symbols = CRYPT.as_str().as_bytes();
    let mut text = Vec::new();
    let mut write = |group: &[u8]| {
        let bits = group.iter().fold(0, |bits, &byte| bits << 8 | usize::from(byte));
        text.extend((0..=group.len()).map(|position| symbols[bits >> (6 * position) & 63]));
    };
    let third = digest.len() / 3;
    for number in 0..third {
        let mut group = [digest[number], digest[number + third], digest[number + 2 * third]];
        rotate(&mut group, number % 3);
        write(&group);
    }
    write(&digest[3 * third..].iter().rev().copied().collect::<Vec<_>>());
    text
}
