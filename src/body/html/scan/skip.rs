//! Skips ordinary markup without reading its tags, which is what makes a page cheap.
//!
//! It looks only at the three bytes after each `<`, until those may start something that matters. That `<` may stand
//! in an attribute, so the scanner resumes a little earlier, at a point that is provably outside every tag.

use memchr::{memchr_iter, memrchr};

/// How all that matters starts: comments, raw text, foreign content, and the tags that we edit or follow.
const STARTS: [&[u8; 3]; 22] = [
    b"!--", b"![c", b"scr", b"sty", b"tit", b"tex", b"xmp", b"ifr", b"noe", b"nof", b"pla", b"svg", b"mat", b"inp",
    b"but", b"for", b"/fo", b"tem", b"/te", b"bas", b"met", b"/he",
];

/// A bit for each of [`STARTS`]. Five bits of a byte tell letters apart in either case; what else they let through
/// only costs a closer look.
static START_BITS: [u32; 1024] = {
    let mut bits = [0; 1024];
    let mut index = 0;
    while index < STARTS.len() {
        let (word, bit) = bit_of(STARTS[index]);
        bits[word] |= bit;
        index += 1;
    }
    bits
};

pub struct Skip {
    /// This many bytes need no reading, and what follows them is outside every tag.
    pub length: usize,
    /// The index of the first `<` that may matter, or else the length of the text.
    pub next_of_note: usize,
}

/// `text` must start outside every tag.
pub fn ordinary_markup(text: &[u8]) -> Skip {
    let may_matter =
        |&at: &usize| text[at + 1..].first_chunk().map(bit_of).is_some_and(|(word, bit)| START_BITS[word] & bit != 0);
    let next_of_note = memchr_iter(b'<', text).find(may_matter).unwrap_or(text.len());
    // A `>` ends any tag, unless it stands in a quoted value.
    let last_end = memrchr(b'>', &text[..next_of_note]).filter(|&at| !may_end_in_quotes(&text[..at]));
    Skip { length: last_end.map_or(0, |at| at + 1), next_of_note }
}

/// In a quoted value, the last quote of its kind is the one that opened it, and that follows a `=`.
fn may_end_in_quotes(text: &[u8]) -> bool {
    let follows_equals = |at: usize| text[..at].trim_ascii_end().ends_with(b"=");
    [b'"', b'\''].into_iter().any(|quote| memrchr(quote, text).is_some_and(follows_equals))
}

const fn bit_of(&[first, second, third]: &[u8; 3]) -> (usize, u32) {
    ((first as usize % 32) * 32 + second as usize % 32, 1 << (third % 32))
}
