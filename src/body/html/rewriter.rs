//! Takes an answer a chunk at a time, and returns it changed. Where the chunks end changes nothing.

use std::mem;

use encoding_rs::{Encoding, UTF_8};

use super::editor::{Editor, Page, Shape};
use super::leading_text::{LeadingText, Reading};
use super::scan::Scanner;
use super::wide::Transcoder;
use crate::body::Edits;
use crate::body::echo::{EchoGuard, Echoes};

/// The length of the longest byte-order mark.
const MARK_LENGTH: usize = 3;

/// What to do to an answer.
#[derive(Default)]
pub struct Changes {
    pub page: Option<Page>,
    pub echoes: Option<Echoes>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    Html,
    Xml,
}

/// It holds back at most one tag, or a few times the length of a password, however long the answer is.
pub struct Rewriter {
    /// The first bytes, until there are enough to show a byte-order mark.
    start: Option<Vec<u8>>,
    transcoder: Option<Transcoder>,
    /// The end of the earlier chunks, which could not be judged without what follows.
    held: Vec<u8>,
    /// It is `None` once markup has started.
    leading_text: Option<LeadingText>,
    scanner: Scanner,
    editor: Editor,
    guard: Option<EchoGuard>,
}

impl Rewriter {
    /// `charset` is what `Content-Type` declares.
    pub fn new(changes: Changes, syntax: Syntax, charset: Option<&'static Encoding>) -> Self {
        Self {
            start: Some(Vec::new()),
            transcoder: None,
            held: Vec::new(),
            leading_text: Some(LeadingText::default()),
            scanner: Scanner::new(syntax == Syntax::Xml),
            editor: Editor::new(changes.page, charset),
            guard: changes.echoes.map(EchoGuard::new),
        }
    }

    /// `None` until the first tag or the last chunk has shown it.
    pub fn shape(&self) -> Option<Shape> {
        self.editor.shape
    }

    /// Returns as much of the new answer as is ready.
    pub fn write(&mut self, chunk: &[u8], is_last: bool) -> Vec<u8> {
        if let Some(mut start) = self.start.take() {
            start.extend(chunk.iter().take(MARK_LENGTH));
            if start.len() < MARK_LENGTH && !is_last {
                self.start = Some(start);
                return Vec::new();
            }
            self.choose_encoding(&start);
            let earlier = &start[..start.len() - chunk.len().min(MARK_LENGTH)];
            if !earlier.is_empty() {
                return self.write(&[earlier, chunk].concat(), is_last);
            }
        }
        let decoded = self.transcoder.as_mut().map(|transcoder| transcoder.decode(chunk, is_last));
        let mut output = self.edit(decoded.as_ref().map_or(chunk, String::as_bytes), is_last);
        if let Some(guard) = &mut self.guard {
            output = guard.write(&output, self.editor.charset, is_last);
        }
        self.encode(output, is_last)
    }

    /// Whether [`Self::flush`] may have something to return.
    pub fn holds_back(&self) -> bool {
        self.guard.as_ref().is_some_and(EchoGuard::holds_back)
    }

    /// Returns what the echo guard holds back but can do without, for when the backend pauses.
    pub fn flush(&mut self) -> Vec<u8> {
        let output = self.guard.as_mut().map(|guard| guard.flush(self.editor.charset)).unwrap_or_default();
        self.encode(output, false)
    }

    fn choose_encoding(&mut self, start: &[u8]) {
        let charset = Encoding::for_bom(start).map(|(marked, _)| marked).or(self.editor.charset);
        self.transcoder = charset.and_then(Transcoder::if_needed);
        self.editor.charset = if self.transcoder.is_some() { Some(UTF_8) } else { charset };
    }

    fn encode(&mut self, output: Vec<u8>, is_last: bool) -> Vec<u8> {
        match &mut self.transcoder {
            Some(transcoder) => transcoder.encode(&output, is_last),
            None => output,
        }
    }

    fn edit(&mut self, chunk: &[u8], is_last: bool) -> Vec<u8> {
        let mut held = mem::take(&mut self.held);
        let is_joined = !held.is_empty();
        if is_joined {
            held.extend_from_slice(chunk);
        }
        let input = if is_joined { &held } else { chunk };
        let (mut output, done) = self.edit_start_of(input, is_last);
        if is_last {
            output.extend_from_slice(&input[done..]);
            output.extend_from_slice(self.editor.finish().as_bytes());
        } else if is_joined {
            held.drain(..done);
            self.held = held;
        } else {
            self.held = chunk[done..].to_vec();
        }
        output
    }

    /// Returns the new text for the start of `input`, and how many bytes it stands for.
    fn edit_start_of(&mut self, input: &[u8], is_last: bool) -> (Vec<u8>, usize) {
        let text_length = match self.leading_text.as_mut().map(|text| text.read(input, is_last)) {
            Some(Reading::Text(length)) => return (input[..length].to_vec(), length),
            Some(Reading::Markup(start)) => start,
            None => 0,
        };
        self.leading_text = None;

        let (text, markup) = input.split_at(text_length);
        let mut edits = Edits::default();
        while let Some(token) = self.scanner.next(markup, self.editor.wants_all_tags()) {
            self.editor.read(&token, self.guard.as_ref().map(EchoGuard::echoes), &mut edits);
        }
        let done = self.scanner.release();
        let edited = edits.apply(&markup[..done]);
        (if text.is_empty() { edited } else { [text, &edited].concat() }, text_length + done)
    }
}
