use base64::prelude::{BASE64_URL_SAFE, Engine};
use memchr::memmem;

use super::{decode::decode_base64, error::CryptoError, random::random};

/// What makes an envelope good for one request only. It does not print.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Nonce([u8; 32]);

impl Nonce {
    pub fn generate() -> Result<Self, CryptoError> {
        random().map(Self)
    }

    #[cfg(test)]
    pub const fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(bytes)
    }

    pub fn parse(text: &[u8]) -> Option<Self> {
        decode_base64(text)?.try_into().ok().map(Self)
    }

    pub const fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }

    /// The nonce as issued: padded base64url.
    pub fn text(&self) -> String {
        BASE64_URL_SAFE.encode(self.0)
    }

    /// The nonces that follow the word `nonce` in text that does not parse, such as a cut envelope. Whoever recorded
    /// that text could mend it, so a refusal spends these too.
    pub fn mentioned_in(text: &[u8]) -> impl Iterator<Item = Self> {
        const UNPADDED_LENGTH: usize = 43;
        memmem::find_iter(text, b"nonce").filter_map(|at| {
            let rest = text.get(at + "nonce".len()..)?;
            let start = rest.iter().position(|byte| !b"\\\": \t\r\n".contains(byte))?;
            Self::parse(rest.get(start..start + UNPADDED_LENGTH)?)
        })
    }
}
