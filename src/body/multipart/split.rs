//! Tells the content of files from the rest of a body, as it arrives.
//!
//! The rest is a multipart body itself, with the same parts but empty files, and [`super::scan`] judges that. So
//! nothing that could be read as a delimiter is ever called a file's content, and from the first thing that is odd,
//! nothing at all is.

use encoding_rs::Encoding;
use memchr::memmem::{self, Finder};

use super::{
    delimiter::{AfterMarker, marker},
    head::PartHead,
};

/// These bound what is held back, and searched again when more arrives. RFC 2046 allows a boundary of 70 bytes.
const LONGEST_MARKER: usize = 256;
const LONGEST_PADDING: usize = 256;
const LONGEST_HEAD: usize = 8 << 10;

/// The line end before a marker belongs to the delimiter.
const LINE_END: usize = 2;

pub struct Splitter {
    marker: Finder<'static>,
    charset: &'static Encoding,
    state: State,
    pending: Vec<u8>,
    /// How much of `pending` has been given out.
    given: usize,
    /// Where in `pending` the search for a marker goes on.
    searched: usize,
}

/// A stretch of the body. It may be empty.
pub enum Piece<'a> {
    /// Content of a part that has a `filename`, and that no rule lists.
    File(&'a [u8]),
    Other(&'a [u8]),
}

#[derive(Clone, Copy)]
enum State {
    /// In a part's content, or before the first part.
    Content {
        is_file: bool,
    },
    /// Before a delimiter that ends at this offset of `pending`.
    Delimiter {
        end: usize,
    },
    Head,
    /// After the last part, or after something odd.
    Rest,
}

impl Splitter {
    pub(in crate::body) fn new(boundary: &str, charset: &'static Encoding) -> Self {
        let marker = Finder::new(&marker(boundary)).into_owned();
        let state =
            if marker.needle().len() > LONGEST_MARKER { State::Rest } else { State::Content { is_file: false } };
        Self { marker, charset, state, pending: Vec::new(), given: 0, searched: 0 }
    }

    /// Call it only when [`Self::next_piece`] has returned `None`.
    pub fn push(&mut self, chunk: &[u8]) {
        self.pending.drain(..self.given);
        self.searched = self.searched.saturating_sub(self.given);
        self.given = 0;
        self.pending.extend_from_slice(chunk);
    }

    /// `None` when more of the body is needed. `is_listed` says whether a rule lists a part's name.
    pub fn next_piece(&mut self, is_listed: &dyn Fn(&str) -> bool) -> Option<Piece<'_>> {
        let (end, is_file) = match self.state {
            State::Content { is_file } => (self.end_of_content()?, is_file),
            State::Delimiter { end } => {
                self.state = State::Head;
                (end, false)
            }
            State::Head => (self.end_of_head(is_listed)?, false),
            State::Rest => (Some(self.pending.len()).filter(|&end| end > self.given)?, false),
        };
        let bytes = &self.pending[self.given..end];
        self.given = end;
        Some(if is_file { Piece::File(bytes) } else { Piece::Other(bytes) })
    }

    /// What has been held back. At the end of the body it is the last piece, and no file's content.
    pub fn held_back(&self) -> &[u8] {
        &self.pending[self.given..]
    }

    /// How far the bytes that are here are surely content.
    fn end_of_content(&mut self) -> Option<usize> {
        let length = self.marker.needle().len();
        self.searched = self.searched.max(self.given);
        loop {
            let Some(found) = self.marker.find(&self.pending[self.searched..]) else {
                // The last bytes may be the start of a marker.
                self.searched = self.searched.max((self.pending.len() + 1).saturating_sub(length));
                break;
            };
            self.searched += found;
            let after = &self.pending[self.searched + length..];
            let AfterMarker { closes, rest } = AfterMarker::read(after);
            self.state = match rest {
                _ if after.len() - rest.len() > LONGEST_PADDING => State::Rest,
                [] | [b'\r' | b'-'] => break,
                [b'\r', b'\n', ..] if !closes => State::Delimiter { end: self.pending.len() - rest.len() + LINE_END },
                [b'\r' | b'\n', ..] => State::Rest,
                _ => {
                    self.searched += length;
                    continue;
                }
            };
            return Some(self.searched.saturating_sub(LINE_END).max(self.given));
        }
        self.searched.checked_sub(LINE_END).filter(|&end| end > self.given)
    }

    fn end_of_head(&mut self, is_listed: &dyn Fn(&str) -> bool) -> Option<usize> {
        let here = self.held_back();
        let here = &here[..here.len().min(LONGEST_HEAD)];
        let bytes = match memmem::find(here, b"\r\n\r\n") {
            Some(last_line_end) => &here[..last_line_end + 2 * LINE_END],
            None if here.len() < LONGEST_HEAD => return None,
            None => &[],
        };
        let head = PartHead::read(bytes, 0, self.charset).ok().filter(|_| self.marker.find(bytes).is_none());
        let end = self.given + bytes.len();
        self.state =
            head.map_or(State::Rest, |head| State::Content { is_file: head.is_file && !is_listed(&head.name) });
        Some(end)
    }
}
