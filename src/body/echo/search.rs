//! Finds the places in a text that repeat a password.

use std::{iter, ops::Range};

use encoding_rs::{Encoding, WINDOWS_1252};
use memchr::memmem::Finder;
use zeroize::Zeroizing;

use super::surroundings::{self, Kind};
use super::views::{self, View};

/// The values of these make a page work, and never come from a user.
const STRUCTURAL_NAMES: [&str; 6] = ["type", "name", "id", "class", "for", "autocomplete"];

/// Work that is done at each byte of a text compares no more than this much of a password.
const SHORT: usize = 64;

/// The passwords to look for in one answer.
pub struct Echoes {
    pub passwords: Vec<Zeroizing<String>>,
    /// Whether the answer's status is 400 or above.
    pub is_error: bool,
    /// Says whether a field of this name holds a password.
    pub is_field: Box<dyn Fn(&str) -> bool>,
    /// Is called for each value that is emptied.
    pub count: Box<dyn Fn()>,
}

/// A span that repeats a password, and what is to stand there.
pub(super) type Echo = (Range<usize>, &'static [u8]);

/// A password's bytes in one encoding.
struct Needle {
    bytes: Zeroizing<Vec<u8>>,
    is_plain_word: bool,
}

impl Echoes {
    pub fn is_field(&self, name: &str) -> bool {
        (self.is_field)(name)
    }

    /// Whether `value` is one of the passwords. If so it is counted, and the caller must empty it.
    pub fn claim(&self, value: String) -> bool {
        let value = Zeroizing::new(value);
        let is_echo = self.texts().any(|text| text == *value);
        if is_echo {
            (self.count)();
        }
        is_echo
    }

    /// Returns the echoes in order and without overlaps. In an error that is not markup, even a plain word is one.
    pub(super) fn find(&self, text: &[u8], charset: Option<&'static Encoding>, is_markup: bool) -> Vec<Echo> {
        let needles = self.needles(charset);
        let mut echoes = Vec::new();
        views::for_each(text, &mut |view| {
            for needle in &needles {
                let needs_name = needle.is_plain_word && (is_markup || !self.is_error);
                let spans = occurrences(view.text, &needle.bytes);
                echoes.extend(spans.filter_map(|span| self.judge(text, view, span, needs_name, is_markup)));
            }
        });
        echoes.sort_by_key(|(span, _): &Echo| (span.start, usize::MAX - span.end));
        echoes.dedup_by(|(later, _), (earlier, _)| later.start < earlier.end);
        echoes
    }

    /// The index from which `text` may be the start of an echo.
    pub(super) fn first_unfinished(&self, text: &[u8], charset: Option<&'static Encoding>) -> usize {
        let needles = self.needles(charset);
        let mut first = text.len();
        views::for_each(text, &mut |view| {
            for needle in &needles {
                let may_start_at = |&start: &usize| {
                    let (before, rest) = view.text.split_at(start);
                    needle.bytes.starts_with(&rest[..rest.len().min(SHORT)]) && surroundings::may_open_value(before)
                };
                let start = (view.text.len().saturating_sub(needle.bytes.len())..view.text.len()).find(may_start_at);
                first = start.map_or(first, |start| first.min(view.original_index(start)));
            }
        });
        first
    }

    /// With `needs_name`, the value's place must be one for passwords.
    fn judge(&self, text: &[u8], view: &View, span: Range<usize>, needs_name: bool, is_markup: bool) -> Option<Echo> {
        let value = surroundings::judge(&view.text[..span.start], &view.text[span.end..])?;
        // In `"a:\"b"`, the quotes around `b` belong to different layers.
        let spelling = |at: usize| text.get(view.original_span(at..at + 1));
        if matches!(value.kind, Kind::String | Kind::Attribute) && spelling(span.start - 1) != spelling(span.end) {
            return None;
        }
        let name = String::from_utf8_lossy(value.name);
        let is_echo = match value.kind {
            Kind::Textarea => true,
            Kind::Attribute | Kind::BareAttribute if is_markup && STRUCTURAL_NAMES.contains(&&*name) => false,
            _ => !needs_name || self.is_field(&name),
        };
        // An attribute with nothing after its `=` would take the next one for its value.
        let replacement: &[u8] = if value.kind == Kind::BareAttribute { b"''" } else { b"" };
        is_echo.then(|| (view.original_span(span), replacement))
    }

    /// The passwords, also as a backend that trims them repeats them.
    fn texts(&self) -> impl Iterator<Item = &str> {
        self.passwords.iter().flat_map(|text| [text.as_str(), text.trim()]).filter(|text| !text.is_empty())
    }

    fn needles(&self, charset: Option<&'static Encoding>) -> Vec<Needle> {
        let mut needles: Vec<Needle> = Vec::new();
        for text in self.texts() {
            // Many answers are UTF-8 or windows-1252, whatever they declare.
            let legacy = [charset.unwrap_or(WINDOWS_1252), WINDOWS_1252].map(|charset| charset.encode(text).0);
            for bytes in iter::once(text.as_bytes().into()).chain(legacy) {
                let bytes = Zeroizing::new(bytes.into_owned());
                if needles.iter().all(|needle| needle.bytes != bytes) {
                    needles.push(Needle { bytes, is_plain_word: is_plain_word(text) });
                }
            }
        }
        needles
    }
}

/// Whether a page may well have this text for reasons of its own, as it has `admin` or `Password`. Emptying it there
/// would damage the page, and tell an onlooker what the password is.
fn is_plain_word(text: &str) -> bool {
    let has_one_case = text.chars().all(char::is_uppercase) || !text.chars().skip(1).any(char::is_uppercase);
    let is_word = text.chars().all(char::is_alphabetic) && has_one_case;
    text.chars().count() < if is_word { 16 } else { 6 }
}

fn occurrences<'a>(text: &'a [u8], needle: &'a [u8]) -> impl Iterator<Item = Range<usize>> + 'a {
    let finder = Finder::new(needle);
    // A password such as `""` overlaps itself where it stands between quotes.
    let step = if needle.len() <= SHORT { 1 } else { needle.len() };
    let mut from = 0;
    iter::from_fn(move || {
        let start = from + finder.find(text.get(from..)?)?;
        from = start + step;
        Some(start..start + needle.len())
    })
    // A password of spaces would match at each byte of a page's indentation.
    .filter(|span| span.start == 0 || !text[span.start - 1..=span.start].iter().all(u8::is_ascii_whitespace))
}
