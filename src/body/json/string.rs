//! JSON strings, to text and back.

use std::{borrow::Cow, io::Write};

use zeroize::Zeroizing;

/// Text as a JSON string. With `ascii_only` it means the same in every charset that the body may declare.
pub fn quote(text: &str, ascii_only: bool) -> Zeroizing<Vec<u8>> {
    // Room for the worst case, so that no reallocation leaves a copy of a password behind.
    let mut quoted = Zeroizing::new(Vec::with_capacity(6 * text.len() + 2));
    quoted.push(b'"');
    for character in text.chars() {
        match character {
            '"' => quoted.extend(b"\\\""),
            '\\' => quoted.extend(b"\\\\"),
            '\u{8}' => quoted.extend(b"\\b"),
            '\u{c}' => quoted.extend(b"\\f"),
            '\n' => quoted.extend(b"\\n"),
            '\r' => quoted.extend(b"\\r"),
            '\t' => quoted.extend(b"\\t"),
            _ if character < ' ' || (ascii_only && !character.is_ascii()) => {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    let _ = write!(quoted, "\\u{unit:04x}");
                }
            }
            _ => quoted.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    quoted.push(b'"');
    quoted
}

/// The text of a string that has passed the parser. Bytes that are not UTF-8, and lone surrogates, become U+FFFD:
/// serde_json would refuse both, though backends take them.
pub fn unescape(quoted: &[u8]) -> Cow<'_, str> {
    let inner = quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or_default();
    let escaped = str::from_utf8(inner).map_or_else(|_| String::from_utf8_lossy(inner), Cow::Borrowed);
    if !inner.contains(&b'\\') {
        return escaped;
    }
    let mut text = String::with_capacity(escaped.len());
    let mut rest = &*escaped;
    while let Some(at) = rest.find('\\') {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        if rest.starts_with("\\u") {
            let units = std::iter::from_fn(|| {
                let (digits, after) = rest.strip_prefix("\\u")?.split_at_checked(4).unwrap_or_default();
                rest = after;
                u16::from_str_radix(digits, 16).ok()
            });
            text.extend(char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)));
        } else {
            let mut characters = rest[1..].chars();
            text.extend(characters.next().map(|letter| match letter {
                'b' => '\u{8}',
                'f' => '\u{c}',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                itself => itself,
            }));
            rest = characters.as_str();
        }
    }
    text.push_str(rest);
    text.into()
}
