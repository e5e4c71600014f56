//! `application/x-www-form-urlencoded`. Any bytes are a valid form.

use std::borrow::Cow;

use encoding_rs::Encoding;
use percent_encoding::percent_decode;
use zeroize::Zeroizing;

use super::Slot;
use crate::text::start_of_utf8;

/// Visits each field's name, value and slot.
pub fn scan(body: &[u8], charset: &'static Encoding, visit: &mut dyn FnMut(&str, &str, Slot)) {
    // A byte-order mark is not part of the first name.
    let mut start = start_of_utf8(body);
    for pair in body[start..].split(|&byte| byte == b'&') {
        let end = start + pair.len();
        if let Some(equals) = memchr::memchr(b'=', pair) {
            let (name, value) = (unescape(&pair[..equals]), unescape(&pair[equals + 1..]));
            let text = |bytes| charset.decode_without_bom_handling(bytes).0;
            visit(&text(&name), &text(&value), Slot::new(start + equals + 1..end, charset));
        }
        start = end + 1;
    }
}

/// Escapes a value as browsers do.
pub fn escape(value: &[u8]) -> Zeroizing<Vec<u8>> {
    let mut escaped = Zeroizing::new(Vec::with_capacity(3 * value.len()));
    form_urlencoded::byte_serialize(value).for_each(|piece| escaped.extend_from_slice(piece.as_bytes()));
    escaped
}

fn unescape(escaped: &[u8]) -> Cow<'_, [u8]> {
    if !escaped.contains(&b'+') {
        return percent_decode(escaped).into();
    }
    let spaced: Vec<u8> = escaped.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
    percent_decode(&spaced).collect()
}
