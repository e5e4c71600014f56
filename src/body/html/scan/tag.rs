//! A tag and its attributes.

use std::{iter, ops::Range};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::place::Place;

/// Names are cut to this length, which none that we know reaches.
const LONGEST_NAME: usize = 16;

/// A tag's name in lower case.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TagName {
    bytes: [u8; LONGEST_NAME],
    length: usize,
}

/// A tag, or one piece of a tag that is too long to hold.
pub struct Tag<'a> {
    pub name: TagName,
    pub is_end_tag: bool,
    /// Whether this piece has the tag's `<`.
    pub has_start: bool,
    /// Whether this piece has the tag's `>`.
    pub has_end: bool,
    /// Whether the tag is a whole element, as `<title/>` is in SVG and XHTML but not in HTML.
    pub is_self_closed: bool,
    /// Whether it is an element of SVG or MathML.
    pub is_foreign: bool,
    /// Where it stands in `input`.
    pub span: Range<usize>,
    pub(super) input: &'a [u8],
    pub(super) first_place: Place,
    pub(super) initials: Initials,
}

/// The letters that the names of a tag's attributes may start with. They spare most searches for an attribute.
#[derive(Clone, Copy, Default)]
pub struct Initials(u32);

pub struct Attribute<'a> {
    pub name: &'a [u8],
    /// The value as it is written, without its quotes.
    pub source: &'a [u8],
    /// Where the name and the value stand in the scanner's input.
    pub span: Range<usize>,
}

impl TagName {
    /// Reads the name at the start of `text`.
    pub fn read(text: &[u8]) -> Self {
        let mut bytes = [0; LONGEST_NAME];
        let length = text.iter().take(LONGEST_NAME).take_while(|&&byte| !ends_name(byte)).count();
        bytes[..length].copy_from_slice(&text[..length]);
        bytes.make_ascii_lowercase();
        Self { bytes, length }
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

impl Initials {
    /// Five bits of a byte tell letters apart in either case.
    pub fn add(&mut self, letter: u8) {
        self.0 |= 1 << (letter % 32);
    }

    fn has(self, letter: u8) -> bool {
        self.0 & (1 << (letter % 32)) != 0
    }
}

pub fn ends_name(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>')
}

impl<'a> Tag<'a> {
    pub fn is_whole(&self) -> bool {
        self.has_start && self.has_end
    }

    /// Of a repeated attribute the first counts, as in browsers.
    pub fn attribute(&self, name: &str) -> Option<Attribute<'a>> {
        if !name.bytes().next().is_some_and(|letter| self.initials.has(letter)) {
            return None;
        }
        self.attributes().find(|attribute| attribute.is_named(name))
    }

    /// Whether an attribute has this keyword for its value, in any case.
    pub fn has_keyword(&self, name: &str, keyword: &str) -> bool {
        self.attribute(name).is_some_and(|attribute| attribute.text(None).eq_ignore_ascii_case(keyword))
    }

    pub fn attributes(&self) -> impl Iterator<Item = Attribute<'a>> + use<'a> {
        let input = &self.input[..self.span.end];
        // The `/` of an end tag is no part of its name.
        let mut at = self.span.start + if self.has_start && self.is_end_tag { 2 } else { 0 };
        let mut place = self.first_place;
        let mut changes = iter::from_fn(move || {
            let (distance, next) = place.next_change(&input[at..])?;
            (at, place) = (at + distance + 1, next);
            Some((at - 1, next))
        })
        .peekable();

        iter::from_fn(move || {
            let (start, _) = changes.find(|&(_, place)| place == Place::Name)?;
            let name_end = changes.peek().map_or(input.len(), |&(at, _)| at);
            changes.next_if(|&(_, place)| place == Place::AfterName);
            let (mut value, mut end) = (name_end..name_end, name_end);
            if let Some((equals, _)) = changes.next_if(|&(_, place)| place == Place::BeforeValue) {
                end = equals + 1;
                if let Some((first, place)) = changes.next_if(|&(_, place)| place != Place::End) {
                    let quote = usize::from(place != Place::Unquoted);
                    value = first + quote..changes.peek().map_or(input.len(), |&(at, _)| at);
                    end = input.len().min(value.end + quote);
                }
            }
            Some(Attribute { name: &input[start..name_end], source: &input[value], span: start..end })
        })
    }
}

impl Attribute<'_> {
    pub fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name.as_bytes())
    }

    /// The value as a browser reads it. `charset` is the page's, if it has declared one.
    pub fn text(&self, charset: Option<&'static Encoding>) -> String {
        let guess = || if str::from_utf8(self.source).is_ok() { UTF_8 } else { WINDOWS_1252 };
        let (text, _) = charset.unwrap_or_else(guess).decode_without_bom_handling(self.source);
        htmlize::unescape_attribute(text).into_owned()
    }
}
