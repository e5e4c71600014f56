//! Undoes the escapes of text formats, without knowing which format the bytes are in.
//!
//! Each function returns `None` if it finds nothing to undo. What is no valid escape stays as it is.

use std::borrow::Cow;

use memchr::memchr;

type Undo = fn(&[u8]) -> Option<Vec<u8>>;

/// The escapes that formats nest within each other.
pub const KINDS: [Undo; 4] = [drop_zeros, undo_percent, undo_backslashes, undo_character_references];

/// Without its zeros, ASCII in UTF-16 or UTF-32 is plain ASCII, in either byte order.
fn drop_zeros(text: &[u8]) -> Option<Vec<u8>> {
    memchr(0, text)?;
    Some(text.iter().copied().filter(|&byte| byte != 0).collect())
}

/// `%53`, and the `%u0053` of JavaScript's `escape`.
fn undo_percent(text: &[u8]) -> Option<Vec<u8>> {
    undo_each(text, b'%', |escape, plain| match escape {
        [b'u', digits @ ..] => push_utf16(digits, b"%u", plain).map(|length| 1 + length),
        digits => push_byte(digits, plain),
    })
}

/// The escapes of JSON, JavaScript and the languages whose error messages quote a value.
fn undo_backslashes(text: &[u8]) -> Option<Vec<u8>> {
    undo_each(text, b'\\', |escape, plain| {
        let byte = match escape {
            [b'u', b'{', digits @ ..] => {
                let length = digits.iter().take(7).position(|&byte| byte == b'}')?;
                push_character(char::from_u32(hex_number(digits, length)?)?, plain);
                return Some(length + 3);
            }
            [b'u', digits @ ..] => return push_utf16(digits, b"\\u", plain).map(|length| 1 + length),
            [b'x', digits @ ..] => return push_byte(digits, plain).map(|length| 1 + length),
            [b'n', ..] => b'\n',
            [b'r', ..] => b'\r',
            [b't', ..] => b'\t',
            [byte, ..] if byte.is_ascii_punctuation() => *byte,
            _ => return None,
        };
        plain.push(byte);
        Some(1)
    })
}

/// `&#83;` and `&amp;`, in HTML and XML.
fn undo_character_references(text: &[u8]) -> Option<Vec<u8>> {
    match htmlize::unescape_bytes_in(text, htmlize::Context::Attribute) {
        Cow::Owned(plain) if plain != text => Some(plain),
        _ => None,
    }
}

/// `=53`, and the `=` that breaks a line in a mail. It is not among [`KINDS`], since `name=53…` looks the same.
pub fn undo_quoted_printable(text: &[u8]) -> Option<Vec<u8>> {
    undo_each(text, b'=', |escape, plain| match escape {
        [b'\r', b'\n', ..] => Some(2),
        [b'\n', ..] => Some(1),
        digits => push_byte(digits, plain),
    })
}

/// Shows `undo` what follows each `mark`. If that is an escape, `undo` writes its meaning and returns its length.
fn undo_each(text: &[u8], mark: u8, undo: impl Fn(&[u8], &mut Vec<u8>) -> Option<usize>) -> Option<Vec<u8>> {
    let mut plain = Vec::new();
    let mut rest = text;
    let mut has_undone = false;
    while let Some(at) = memchr(mark, rest) {
        plain.extend_from_slice(&rest[..at]);
        rest = &rest[at + 1..];
        match undo(rest, &mut plain) {
            Some(length) => {
                rest = &rest[length..];
                has_undone = true;
            }
            None => plain.push(mark),
        }
    }
    has_undone.then(|| {
        plain.extend_from_slice(rest);
        plain
    })
}

fn push_byte(digits: &[u8], plain: &mut Vec<u8>) -> Option<usize> {
    plain.push(u8::try_from(hex_number(digits, 2)?).ok()?);
    Some(2)
}

/// Reads four digits, and after a high surrogate also `prefix` and four more.
fn push_utf16(digits: &[u8], prefix: &[u8], plain: &mut Vec<u8>) -> Option<usize> {
    let unit = |digits| u16::try_from(hex_number(digits, 4)?).ok();
    let first = unit(digits)?;
    let second = digits[4..].strip_prefix(prefix).and_then(unit);
    let character = char::decode_utf16([first].into_iter().chain(second)).next()?.ok()?;
    push_character(character, plain);
    Some(if character.len_utf16() == 2 { 8 + prefix.len() } else { 4 })
}

fn push_character(character: char, plain: &mut Vec<u8>) {
    plain.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
}

fn hex_number(digits: &[u8], length: usize) -> Option<u32> {
    digits.get(..length)?.iter().try_fold(0, |number, &digit| Some(number * 16 + char::from(digit).to_digit(16)?))
}
