//! Where a password stands in a listed header: as its whole value, or after the user's name in `Basic` credentials.

use std::borrow::Cow;

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
    prelude::BASE64_STANDARD,
};
use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8};
use http::{
    HeaderMap, HeaderName, HeaderValue,
    header::{AUTHORIZATION, Entry, PROXY_AUTHORIZATION},
};
use zeroize::Zeroizing;

use crate::proxy::refusal::Refusal;

/// Backends take credentials with or without their padding.
const LENIENT_BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

/// Where an opened password goes.
pub struct HeaderSlot {
    name: HeaderName,
    /// Which of the lines with that name it is.
    line: usize,
    /// The user's name and its colon, in `Basic` credentials.
    user: Option<Vec<u8>>,
}

/// What stands in the password's place in one line of a listed header. It is `None` if the line has no such place.
///
/// Credentials that do not decode are returned as they are, and so count as a password in clear: a backend may make
/// sense of more than we do.
pub fn find(name: &HeaderName, line: usize, value: &HeaderValue) -> Option<(Zeroizing<String>, HeaderSlot)> {
    let found = |text: &[u8], user| {
        Some((
            Zeroizing::new(String::from_utf8_lossy(text).into_owned()),
            HeaderSlot { name: name.clone(), line, user },
        ))
    };
    if name != AUTHORIZATION && name != PROXY_AUTHORIZATION {
        return found(value.as_bytes(), None);
    }
    let (scheme, encoded) = value.as_bytes().trim_ascii().split_at_checked("Basic".len())?;
    if !scheme.eq_ignore_ascii_case(b"Basic") {
        return None;
    }
    let Ok(credentials) = LENIENT_BASE64.decode(encoded.trim_ascii()).map(Zeroizing::new) else {
        return found(value.as_bytes(), None);
    };
    let (user, password) = credentials.split_at(memchr::memchr(b':', &credentials)? + 1);
    found(password, Some(user.to_vec()))
}

impl HeaderSlot {
    /// Writes the password in UTF-8, unless its envelope names a `charset`.
    pub fn fill(
        &self,
        headers: &mut HeaderMap,
        password: &str,
        charset: Option<&'static Encoding>,
    ) -> Result<(), Refusal> {
        let (encoded, _, lacks_characters) = charset.unwrap_or(UTF_8).encode(password);
        let encoded = Zeroizing::new(Cow::into_owned(encoded));
        // A backend would cut white space off the ends, and so check another password.
        let would_be_cut = self.user.is_none() && encoded.trim_ascii().len() < encoded.len();
        if lacks_characters || would_be_cut {
            return Err(Refusal::UnfitForHeader);
        }
        let bytes = match &self.user {
            Some(user) => basic(user, &encoded),
            None => encoded,
        };
        // This refuses line ends and the other control characters.
        let mut value =
            HeaderValue::from_maybe_shared(Bytes::from_owner(bytes)).map_err(|_| Refusal::UnfitForHeader)?;
        value.set_sensitive(true);
        if let Entry::Occupied(lines) = headers.entry(&self.name)
            && let Some(line) = lines.into_iter().nth(self.line)
        {
            *line = value;
        }
        Ok(())
    }
}

fn basic(user: &[u8], password: &[u8]) -> Zeroizing<Vec<u8>> {
    let credentials = Zeroizing::new([user, password].concat());
    let encoded = Zeroizing::new(BASE64_STANDARD.encode(&credentials));
    Zeroizing::new([b"Basic ", encoded.as_bytes()].concat())
}
