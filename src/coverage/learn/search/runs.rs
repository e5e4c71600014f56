//! Decodes the stretches of a text that could be base64 or hex.
//!
//! Nothing tells where within such a stretch the encoded text starts, so it is decoded from each possible offset.

use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};

/// Yields all that the stretches can mean, leaving out those that would give fewer than `shortest` bytes.
pub fn decoded(text: &[u8], shortest: usize) -> impl Iterator<Item = Vec<u8>> {
    let base64 = gather(text, base64_digit, b'A', (shortest * 4).div_ceil(3));
    // Hex digits are digits of base64 too, so most text need not be read a second time.
    let hex = gather(&base64, hex_digit, 0, shortest * 2);
    let from_base64 = (0..4).filter_map(move |offset| {
        let digits = base64.get(offset..)?;
        BASE64_STANDARD.decode(&digits[..digits.len() / 4 * 4]).ok()
    });
    let from_hex = (0..2).filter_map(move |offset| {
        Some(hex.get(offset..)?.chunks_exact(2).map(|pair| pair[0] << 4 | pair[1]).collect())
    });
    from_base64.chain(from_hex)
}

/// Joins the digits of all stretches of at least `shortest` bytes, with `zero` digits between them.
///
/// A stretch goes on after a line break and the next line's indentation, as in a mail or a PEM file.
fn gather(text: &[u8], digit_of: impl Fn(u8) -> Option<u8>, zero: u8, shortest: usize) -> Vec<u8> {
    let ends_stretch = |&at: &usize| match text[at] {
        b'\r' | b'\n' => false,
        b' ' | b'\t' => at == 0 || !text[at - 1].is_ascii_whitespace(),
        byte => digit_of(byte).is_none(),
    };
    let mut digits = Vec::new();
    let mut start = 0;
    while start + shortest <= text.len() {
        // Looking back from where the shortest stretch would end passes over most bytes unread.
        if let Some(too_early) = (start..start + shortest).rfind(ends_stretch) {
            start = too_early + 1;
            continue;
        }
        let end = (start + shortest..text.len()).find(ends_stretch).unwrap_or(text.len());
        digits.extend(text[start..end].iter().filter_map(|&byte| digit_of(byte)));
        // A whole group of zeros lets the stretch's last digits be decoded from every offset.
        digits.resize(digits.len().next_multiple_of(4) + 4, zero);
        start = end + 1;
    }
    digits
}

/// Translates the alphabet for URLs to the standard one.
fn base64_digit(byte: u8) -> Option<u8> {
    // In encoded text, the branches of a `match` could not be predicted, and would take most of the time.
    static DIGITS: LazyLock<[Option<u8>; 256]> = LazyLock::new(|| {
        std::array::from_fn(|byte| match u8::try_from(byte).ok()? {
            digit @ (b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'+' | b'/') => Some(digit),
            b'-' => Some(b'+'),
            b'_' => Some(b'/'),
            _ => None,
        })
    });
    DIGITS[usize::from(byte)]
}

fn hex_digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).and_then(|digit| u8::try_from(digit).ok())
}
