//! Walks a page that arrives in chunks.

use std::mem;

use super::foreign::ForeignContent;
use super::inert::{Inert, Progress, has_mark};
use super::place::Place;
use super::skip;
use super::tag::{Initials, Tag, TagName};

/// A longer tag comes in pieces, since pages put whole images into attributes.
const LONGEST_PIECE: usize = 64 << 10;

pub enum Token<'a> {
    Doctype,
    Tag(Tag<'a>),
}

/// Its input must start with the bytes that it has not yet given up with [`Self::release`].
#[derive(Default)]
pub struct Scanner {
    state: State,
    /// The index of the next byte to read.
    at: usize,
    /// Up to this index nothing more can be skipped.
    no_skip_until: usize,
    foreign: ForeignContent,
    is_xml: bool,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Text,
    Inert(Inert),
    Tag(OpenTag),
}

#[derive(Clone, Copy)]
struct OpenTag {
    /// The index of the present piece.
    start: usize,
    is_end_tag: bool,
    /// The name, once an earlier piece has shown it.
    known_name: Option<TagName>,
    first_place: Place,
    place: Place,
    /// How far into the piece its last attribute starts, or zero.
    last_attribute: usize,
    initials: Initials,
}

impl OpenTag {
    fn new(start: usize, is_end_tag: bool, known_name: Option<TagName>, place: Place) -> Self {
        let initials = Initials::default();
        Self { start, is_end_tag, known_name, first_place: place, place, last_attribute: 0, initials }
    }
}

impl Scanner {
    /// In XML, any element may close itself, and CDATA may stand anywhere.
    pub fn new(is_xml: bool) -> Self {
        Self { is_xml, ..Self::default() }
    }

    /// `None` once it needs more input. Unless `wants_all`, it may pass over the tags that `skip` does not list.
    pub fn next<'a>(&mut self, input: &'a [u8], wants_all: bool) -> Option<Token<'a>> {
        loop {
            match &mut self.state {
                State::Text => {
                    if !wants_all && !self.foreign.is_open() && self.at >= self.no_skip_until {
                        let skip = skip::ordinary_markup(&input[self.at..]);
                        self.no_skip_until = self.at + skip.next_of_note + 1;
                        self.at += skip.length;
                    }
                    if self.enter_markup(input)? {
                        return Some(Token::Doctype);
                    }
                }
                State::Inert(inert) => match inert.pass(&input[self.at..]) {
                    Progress::Ended(length) => (self.at, self.state) = (self.at + length, State::Text),
                    Progress::Continues(length) => {
                        self.at += length;
                        return None;
                    }
                },
                &mut State::Tag(open) => return self.read_tag(open, input).map(Token::Tag),
            }
        }
    }

    /// Returns how many bytes of the input it is done with. The next input must start after those.
    pub fn release(&mut self) -> usize {
        let done = if let State::Tag(open) = &mut self.state { mem::take(&mut open.start) } else { self.at };
        self.at -= done;
        self.no_skip_until = 0;
        done
    }

    /// Goes to the next `<` and into what it starts. Returns whether that is a doctype.
    fn enter_markup(&mut self, input: &[u8]) -> Option<bool> {
        self.at = memchr::memchr(b'<', &input[self.at..]).map_or(input.len(), |distance| self.at + distance);
        let (start, text) = (self.at, &input[self.at..]);
        let tag = |is_end_tag| State::Tag(OpenTag::new(start, is_end_tag, None, Place::TagName));
        let may_be_cdata = self.is_xml || self.foreign.is_current();
        let mut is_doctype = false;
        let (length, state) = match text {
            [] | [_] | [_, b'/'] => return None,
            [_, letter, ..] if letter.is_ascii_alphabetic() => (1, tag(false)),
            [_, b'/', letter, ..] if letter.is_ascii_alphabetic() => (2, tag(true)),
            // These two are whole comments.
            _ if has_mark(text, b"<!-->")? || has_mark(text, b"<!--->")? => (2, State::Inert(Inert::Declaration)),
            _ if has_mark(text, b"<!--")? => (4, State::Inert(Inert::Comment)),
            _ if may_be_cdata && has_mark(text, b"<![CDATA[")? => (9, State::Inert(Inert::Cdata)),
            [_, b'!' | b'?' | b'/', ..] => {
                is_doctype = has_mark(text, b"<!doctype")?;
                (2, State::Inert(Inert::Declaration))
            }
            _ => (1, State::Text),
        };
        (self.at, self.state) = (start + length, state);
        Some(is_doctype)
    }

    fn read_tag<'a>(&mut self, mut open: OpenTag, input: &'a [u8]) -> Option<Tag<'a>> {
        let limit = input.len().min(open.start + LONGEST_PIECE);
        while let Some((distance, place)) = open.place.next_change(&input[self.at..limit]) {
            self.at += distance + 1;
            match place {
                Place::End => return Some(self.finish_tag(open, input)),
                Place::Name => {
                    open.last_attribute = self.at - 1 - open.start;
                    open.initials.add(input[self.at - 1]);
                }
                _ => {}
            }
            open.place = place;
        }
        self.at = limit;
        if limit < open.start + LONGEST_PIECE {
            self.state = State::Tag(open);
            return None;
        }

        // The cut comes before the last attribute, so that only one that fills a piece by itself is ever split.
        let mut place = open.place;
        if open.last_attribute > 0 {
            (self.at, place) = (open.start + open.last_attribute, Place::Gap);
        }
        let piece = self.piece(open, input);
        self.state = State::Tag(OpenTag::new(self.at, open.is_end_tag, Some(piece.name), place));
        Some(piece)
    }

    fn finish_tag<'a>(&mut self, open: OpenTag, input: &'a [u8]) -> Tag<'a> {
        let mut tag = Tag { has_end: true, ..self.piece(open, input) };
        self.state = State::Text;
        if tag.is_end_tag {
            self.foreign.end_tag(tag.name);
            return tag;
        }
        let has_slash = open.place == Place::Slash;
        tag.is_foreign = self.foreign.start_tag(tag.name, has_slash);
        tag.is_self_closed = has_slash && (tag.is_foreign || self.is_xml);
        if let Some(inert) = Inert::content_of(tag.name).filter(|_| !tag.is_foreign && !tag.is_self_closed) {
            self.state = State::Inert(inert);
        }
        tag
    }

    /// The piece that ends where the scanner stands.
    fn piece<'a>(&self, open: OpenTag, input: &'a [u8]) -> Tag<'a> {
        let read_name = || TagName::read(&input[open.start + 1 + usize::from(open.is_end_tag)..self.at]);
        Tag {
            name: open.known_name.unwrap_or_else(read_name),
            is_end_tag: open.is_end_tag,
            has_start: open.known_name.is_none(),
            has_end: false,
            is_self_closed: false,
            is_foreign: self.foreign.is_current(),
            span: open.start..self.at,
            input,
            first_place: open.first_place,
            initials: open.initials,
        }
    }
}
