//! Attribute values as the browser reads them. The parser hands them over undecoded.

use encoding_rs::{Encoding, WINDOWS_1252};
use lol_html::html_content::Element;
use zeroize::Zeroizing;

/// Stands for a named character reference that we do not know, such as `&auml;`. HTML has over 2,000 of them.
const UNKNOWN: char = char::REPLACEMENT_CHARACTER;

/// The longest reference is `&CounterClockwiseContourIntegral;`.
const LONGEST_REFERENCE: usize = 33;

/// A value in the page's encoding, with its character references resolved.
pub struct Decoded(Zeroizing<String>);

pub struct Attributes<'e, 'r, 't> {
    pub element: &'e Element<'r, 't>,
    pub charset: Option<&'static Encoding>,
}

impl Decoded {
    /// Whether it is all of `text`. An unknown reference may be any character but an ASCII letter or digit.
    pub fn spells(&self, text: &str) -> bool {
        let fits = |(own, other): (char, char)| own == other || (own == UNKNOWN && !other.is_ascii_alphanumeric());
        self.0.chars().count() == text.chars().count() && self.0.chars().zip(text.chars()).all(fits)
    }
}

impl Attributes<'_, '_, '_> {
    pub fn get(&self, name: &str) -> Option<Decoded> {
        let raw = Zeroizing::new(self.element.get_attribute(name)?);
        Some(decode(&WINDOWS_1252.encode(&raw).0, self.charset))
    }

    /// For a value that is no secret.
    pub fn text(&self, name: &str) -> Option<String> {
        self.get(name).map(|value| value.0.to_string())
    }

    pub fn is(&self, name: &str, keyword: &str) -> bool {
        self.get(name).is_some_and(|value| value.0.eq_ignore_ascii_case(keyword))
    }
}

/// Makes text safe between the double quotes of an attribute, in a page of any encoding.
pub fn escape(text: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii() && !matches!(letter, '&' | '"' | '<' | '>');
    text.chars()
        .map(|letter| if is_plain(letter) { letter.into() } else { format!("&#{};", u32::from(letter)) })
        .collect()
}

fn decode(bytes: &[u8], charset: Option<&'static Encoding>) -> Decoded {
    let guess = || if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { WINDOWS_1252 };
    let text = charset.unwrap_or_else(guess).decode_without_bom_handling(bytes).0;
    let mut decoded = Zeroizing::new(String::with_capacity(text.len()));
    let mut rest = &*text;
    while let Some((before, after)) = rest.split_once('&') {
        let (letter, after) = reference(after).unwrap_or(('&', after));
        decoded.push_str(before);
        decoded.push(letter);
        rest = after;
    }
    decoded.push_str(rest);
    Decoded(decoded)
}

/// The character that the text after an `&` stands for, and what follows the reference.
fn reference(text: &str) -> Option<(char, &str)> {
    let end = text.bytes().take(LONGEST_REFERENCE).position(|byte| byte == b';')?;
    let letter = match &text[..end] {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "apos" => '\'',
        name => match name.strip_prefix('#') {
            Some(number) => numbered(number)?,
            None if name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_alphanumeric()) => UNKNOWN,
            None => return None,
        },
    };
    Some((letter, &text[end + 1..]))
}

fn numbered(number: &str) -> Option<char> {
    let (digits, radix) = number.strip_prefix(['x', 'X']).map_or((number, 10), |digits| (digits, 16));
    let code = u32::from_str_radix(digits, radix).ok()?;
    match u8::try_from(code) {
        // Browsers read the control characters from 128 to 159 as windows-1252.
        Ok(byte) => WINDOWS_1252.decode_without_bom_handling(&[byte]).0.chars().next(),
        Err(_) => char::from_u32(code),
    }
}
