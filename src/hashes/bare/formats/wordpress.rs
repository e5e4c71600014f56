//! WordPress since 6.8: `$wp` before a bcrypt hash, which was made from the base64 of the password's HMAC.

use aws_lc_rs::hmac;
use base64::{Engine, engine::general_purpose::STANDARD};
use zeroize::Zeroizing;

use super::bcrypt::{self, Bcrypt};
use crate::hashes::bare::hash::{BareHash, Scheme, Secret};

struct WordPress(Bcrypt);

pub fn parse(text: &str) -> Option<BareHash> {
    let (scheme, salt, digest) = bcrypt::read(text.strip_prefix("$wp")?)?;
    Some(BareHash::new(WordPress(scheme), salt, digest)?.perhaps_escaped(add_slash))
}

impl Scheme for WordPress {
    fn is_affordable(&self, digest_length: usize) -> bool {
        self.0.is_affordable(digest_length)
    }

    fn digest(&self, password: &[u8], salt: &[u8], length: usize) -> Option<Secret> {
        let tag = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA384, b"wp-sha384"), password);
        self.0.digest(Zeroizing::new(STANDARD.encode(tag)).as_bytes(), salt, length)
    }
}

/// WordPress passes all input through PHP's `addslashes`, and does not undo that for passwords.
pub fn add_slash(byte: u8) -> Option<&'static str> {
    match byte {
        b'\'' => Some(r"\'"),
        b'"' => Some(r#"\""#),
        b'\\' => Some(r"\\"),
        0 => Some(r"\0"),
        _ => None,
    }
}
