//! The value in a password column. docs/hashes.md specifies it, and every later release must read it.
//!
//! A cipher fails alike for a damaged value, another row's value and a missing key, but callers need three different
//! answers. The checksum and the subject's tag tell them apart. They protect nothing: the cipher binds the subject.

use aws_lc_rs::digest::{SHA256, digest};
use base64::{Engine, engine::general_purpose::STANDARD};

use super::{
    bare::{self, BareHash},
    unrecognised::Unrecognised,
};

/// The width of column that we promise to fit.
pub const MAX_CHARACTERS: usize = 512;

const PREFIX: &str = "$sealgate$";
const VERSION: &str = "v1$";

/// What a password column can hold.
pub enum Stored {
    Bare(BareHash),
    Wrapped(Wrapped),
}

/// An encrypted hash.
pub struct Wrapped {
    pub provider: Provider,
    pub subject_tag: [u8; 4],
    pub ciphertext: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Provider {
    File = 1,
    AwsKms = 2,
}

/// The row that a hash belongs to. Only its digest is kept, since KMS writes it to CloudTrail.
#[derive(Clone, Copy)]
pub struct Subject([u8; 32]);

impl Stored {
    pub fn parse(text: &str) -> Result<Self, Unrecognised> {
        if text.len() > MAX_CHARACTERS {
            return Err(Unrecognised::Length);
        }
        match text.strip_prefix(PREFIX) {
            Some(rest) => {
                let encoded = rest.strip_prefix(VERSION).ok_or(Unrecognised::Version)?;
                Wrapped::decode(encoded).map(Self::Wrapped).ok_or(Unrecognised::Damaged)
            }
            None => bare::parse(text).map(Self::Bare),
        }
    }
}

impl Wrapped {
    /// The text to store, unless it would be too long.
    pub fn encode(&self) -> Option<String> {
        let mut bytes = [&[self.provider as u8][..], &self.subject_tag, &self.ciphertext].concat();
        bytes.extend(sha256_start::<4>(&bytes));
        Some(format!("{PREFIX}{VERSION}{}", STANDARD.encode(bytes))).filter(|text| text.len() <= MAX_CHARACTERS)
    }

    fn decode(encoded: &str) -> Option<Self> {
        let bytes = STANDARD.decode(encoded).ok()?;
        let (checked, _) = bytes.split_last_chunk::<4>().filter(|(checked, sum)| sha256_start(checked) == **sum)?;
        let (&number, rest) = checked.split_first()?;
        let provider = [Provider::File, Provider::AwsKms].into_iter().find(|&provider| provider as u8 == number)?;
        let (&subject_tag, ciphertext) = rest.split_first_chunk()?;
        (!ciphertext.is_empty()).then(|| Self { provider, subject_tag, ciphertext: ciphertext.to_vec() })
    }
}

impl Subject {
    /// The empty text stands for no subject.
    pub fn new(text: &str) -> Self {
        Self(sha256_start(&[b"sealgate subject:", text.as_bytes()].concat()))
    }

    pub fn digest(&self) -> &[u8; 32] {
        &self.0
    }

    pub fn tag(&self) -> [u8; 4] {
        let [a, b, c, d, ..] = self.0;
        [a, b, c, d]
    }
}

/// The first `N` bytes of a SHA-256 digest.
pub fn sha256_start<const N: usize>(bytes: &[u8]) -> [u8; N] {
    const { assert!(N <= 32) };
    let digest = digest(&SHA256, bytes);
    std::array::from_fn(|index| digest.as_ref()[index])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encoded(ciphertext_length: usize) -> Option<String> {
        let ciphertext = vec![7; ciphertext_length];
        Wrapped { provider: Provider::AwsKms, subject_tag: Subject::new("bob").tag(), ciphertext }.encode()
    }

    #[test]
    fn a_ciphertext_may_have_363_bytes() {
        let longest = encoded(363).unwrap();
        assert!(matches!(Stored::parse(&longest), Ok(Stored::Wrapped(wrapped)) if wrapped.ciphertext == [7; 363]));
        assert_eq!(encoded(364), None);
    }

    #[test]
    fn every_cut_and_every_changed_character_is_noticed() {
        let text = encoded(100).unwrap();
        for position in 0..text.len() {
            let mut changed = text.clone();
            changed.replace_range(position..=position, if &text[position..=position] == "A" { "B" } else { "A" });
            assert!(Stored::parse(&changed).is_err() && Stored::parse(&text[..position]).is_err(), "{position}");
        }
    }
}
