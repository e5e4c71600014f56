//! The ways in which backends escape a character.

use htmlize::{Context, unescape_bytes_in};

/// The longest reference is `&CounterClockwiseContourIntegral;`.
const LONGEST_REFERENCE: usize = 33;

#[derive(Clone, Copy, PartialEq)]
pub enum Escaping {
    /// As in HTML and XML: `&quot;` or `&#34;`.
    References,
    /// As in JSON, JavaScript and Python: `\"`, `\u0022` or `\x22`.
    Backslashes,
    /// As in URLs and forms: `%22`, and `+` for a space.
    Percent,
}

impl Escaping {
    pub const ALL: [Self; 3] = [Self::References, Self::Backslashes, Self::Percent];

    /// The index of the first byte that may start an escape.
    pub fn next_mark(self, text: &[u8]) -> Option<usize> {
        match self {
            Self::References => memchr::memchr(b'&', text),
            Self::Backslashes => memchr::memchr(b'\\', text),
            Self::Percent => memchr::memchr2(b'%', b'+', text),
        }
    }

    /// If `text` starts with an escape, it appends what that stands for and returns the escape's length.
    pub fn decode(self, text: &[u8], decoded: &mut Vec<u8>) -> Option<usize> {
        let (byte, length) = match (self, text) {
            (Self::References, _) => return decode_reference(text, decoded),
            (Self::Percent, [b'+', ..]) => (b' ', 1),
            (Self::Percent, _) => (hex(text.get(1..3)?)? as u8, 3),
            (Self::Backslashes, [_, b'x', ..]) => (hex(text.get(2..4)?)? as u8, 4),
            (Self::Backslashes, [_, b'u' | b'U', ..]) => {
                let (letter, length) = code_point(text)?;
                decoded.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
                return Some(length);
            }
            (Self::Backslashes, _) => (short_escape(*text.get(1)?)?, 2),
        };
        decoded.push(byte);
        Some(length)
    }
}

/// How many bytes at the end of `text` may be an escape, or one inside another, that has not come whole.
pub fn unfinished_length(text: &[u8]) -> usize {
    let may_belong = |byte: &&u8| byte.is_ascii_alphanumeric() || b"&\\%#;{".contains(byte);
    let tail = text.iter().rev().take(2 * LONGEST_REFERENCE).take_while(may_belong);
    tail.zip(1..).filter(|(byte, _)| b"&\\%".contains(byte)).last().map_or(0, |(_, length)| length)
}

fn decode_reference(text: &[u8], decoded: &mut Vec<u8>) -> Option<usize> {
    let name =
        text[1..].iter().take(LONGEST_REFERENCE).take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'#');
    let name_end = 1 + name.count();
    let reference = &text[..name_end + usize::from(text.get(name_end) == Some(&b';'))];
    let meaning = unescape_bytes_in(reference, Context::Attribute);
    (*meaning != *reference).then(|| {
        decoded.extend_from_slice(&meaning);
        reference.len()
    })
}

fn short_escape(letter: u8) -> Option<u8> {
    match letter {
        b'b' => Some(0x08),
        b'f' => Some(0x0C),
        b'n' => Some(b'\n'),
        b'r' => Some(b'\r'),
        b't' => Some(b'\t'),
        _ => Some(letter).filter(u8::is_ascii_punctuation),
    }
}

/// The character and the length of `\u0022`, a pair of such surrogates, `\u{22}` or `\U00000022`.
fn code_point(text: &[u8]) -> Option<(char, usize)> {
    let (digits, length) = match text {
        [_, b'U', ..] => (text.get(2..10)?, 10),
        [_, _, b'{', rest @ ..] => {
            let count = rest.iter().take(7).position(|&byte| byte == b'}')?;
            (&rest[..count], count + 4)
        }
        _ => (text.get(2..6)?, 6),
    };
    let code = hex(digits)?;
    if let Some(letter) = char::from_u32(code) {
        return Some((letter, length));
    }
    let second = hex(text.get(length..length + 6)?.strip_prefix(b"\\u")?)?;
    let letter = char::decode_utf16([u16::try_from(code).ok()?, second as u16]).next()?.ok()?;
    Some((letter, length + 6))
}

/// There must be at most eight digits.
fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |number, &digit| Some(number << 4 | char::from(digit).to_digit(16)?))
}
