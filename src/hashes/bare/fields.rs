//! The kinds of field that formats are made of.

use std::str::FromStr;

use base64::{
    Engine, alphabet,
    engine::{GeneralPurpose, general_purpose::NO_PAD_INDIFFERENT},
};
use zeroize::Zeroizing;

use super::hash::Secret;

const BASE64: GeneralPurpose = GeneralPurpose::new(&alphabet::STANDARD, NO_PAD_INDIFFERENT);

/// The fields between dollar signs. A value that starts with one has an empty first field.
pub fn split(text: &str) -> Vec<&str> {
    text.split('$').collect()
}

/// Splits `{label}rest`. The label comes in lower case, and without the generation that Spring may add to it, as in
/// `{argon2@SpringSecurity_v5_8}`.
pub fn labelled(text: &str) -> Option<(String, &str)> {
    let (label, rest) = text.strip_prefix('{')?.split_once('}')?;
    Some((label.split('@').next()?.to_ascii_lowercase(), rest))
}

/// Exactly these parameters, in any order: Node's Argon2 writes `m=…,p=…,t=…`.
pub fn parameters<const N: usize>(text: &str, names: [&str; N]) -> Option<[u32; N]> {
    let mut values = [0; N];
    for (value, name) in values.iter_mut().zip(names) {
        *value = number(text.split(',').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))?)?;
    }
    (text.split(',').count() == N).then_some(values)
}

pub fn number<T: FromStr>(text: &str) -> Option<T> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

/// Reads base64 with or without padding. passlib writes `.` for `+`.
pub fn base64(text: &str) -> Option<Vec<u8>> {
    BASE64.decode(text.replace('.', "+")).ok()
}

pub fn hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| u8::try_from(char::from(byte).to_digit(16)?).ok();
    let (pairs, []) = text.as_bytes().as_chunks::<2>() else { return None };
    pairs.iter().map(|&[high, low]| Some(digit(high)? << 4 | digit(low)?)).collect()
}

/// Checks a digest in crypt(3)'s alphabet. It stays text, since its scheme spells the one to compare it with.
pub fn crypt_digest(text: &str, characters: usize) -> Option<Vec<u8>> {
    (text.len() == characters && text.chars().all(|symbol| crypt_value(symbol).is_some())).then(|| text.into())
}

/// The six bits that a character of crypt(3)'s alphabet stands for.
pub fn crypt_value(symbol: char) -> Option<usize> {
    alphabet::CRYPT.as_str().find(symbol)
}

/// Spells bytes as crypt(3) does: in groups of three, each read as a little-endian number, lowest six bits first.
pub fn spell_for_crypt(bytes: &[u8]) -> Secret {
    let symbols = alphabet::CRYPT.as_str().as_bytes();
    let mut text = Zeroizing::new(Vec::with_capacity(2 * bytes.len()));
    for group in bytes.chunks(3) {
        let bits = group.iter().rev().fold(0, |bits, &byte| bits << 8 | usize::from(byte));
        text.extend((0..=group.len()).map(|position| symbols[bits >> (6 * position) & 63]));
    }
    text
}
