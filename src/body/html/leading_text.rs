//! Tells JSON from a page that starts with text. PHP, among others, calls every answer HTML.
//!
//! JSON has no `<` outside its strings, whatever its shape and whatever wraps it, such as `callback(…)` or `)]}'`.
//! So markup starts at the first `<` that is not in a string. A page may start with a stray quote too, so a string
//! counts only if it opens and closes as those of JSON do.

use std::mem;

/// A string with markup in it is held back until it has closed, or until this much of it has come.
const LONGEST_DOUBT: usize = 64 << 10;

/// Its input must start with the bytes that it has not yet given up.
#[derive(Default)]
pub struct LeadingText {
    /// The index of the next byte to read.
    at: usize,
    /// The last byte outside strings that is visible ASCII.
    previous: Option<u8>,
    state: State,
    /// The index of the first `<` in the present string, where markup starts if this proves to be no string.
    doubt: Option<usize>,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Outside,
    InString {
        quote: u8,
        is_escaped: bool,
    },
    AfterString,
}

pub enum Reading {
    /// Markup starts at this index.
    Markup(usize),
    /// This many bytes are no markup, and are given up.
    Text(usize),
}

impl LeadingText {
    pub fn read(&mut self, input: &[u8], is_last: bool) -> Reading {
        while let Some(&byte) = input.get(self.at) {
            if let Some(start) = self.read_byte(byte) {
                return Reading::Markup(start);
            }
            self.at += 1;
            self.doubt = self.doubt.filter(|&start| self.at - start < LONGEST_DOUBT);
        }
        match (self.doubt, self.state) {
            (Some(start), State::InString { .. }) if is_last => Reading::Markup(start),
            (Some(start), _) if !is_last => {
                (self.at, self.doubt) = (self.at - start, Some(0));
                Reading::Text(start)
            }
            _ => Reading::Text(mem::take(&mut self.at)),
        }
    }

    /// Returns where markup starts, if this byte shows it.
    fn read_byte(&mut self, byte: u8) -> Option<usize> {
        match self.state {
            State::InString { .. } if byte == b'\n' => {
                self.state = State::Outside;
                return self.doubt;
            }
            State::InString { quote, is_escaped: false } if byte == quote => self.state = State::AfterString,
            State::InString { quote, is_escaped } => {
                self.state = State::InString { quote, is_escaped: byte == b'\\' && !is_escaped };
                self.doubt = self.doubt.or((byte == b'<').then_some(self.at));
            }
            State::AfterString => {
                let is_json = byte.is_ascii_whitespace() || b",:]});".contains(&byte);
                self.state = State::Outside;
                return self.doubt.take().filter(|_| !is_json).or_else(|| self.read_byte(byte));
            }
            State::Outside if byte == b'<' => return Some(self.at),
            State::Outside => {
                if self.opens_string(byte) {
                    self.state = State::InString { quote: byte, is_escaped: false };
                }
                self.previous = Some(byte).filter(u8::is_ascii_graphic).or(self.previous);
            }
        }
        None
    }

    fn opens_string(&self, byte: u8) -> bool {
        match (self.previous, byte) {
            (Some(b'{' | b'[' | b'(' | b',' | b':' | b'='), b'"' | b'\'') => true,
            // A string may be the whole answer, or follow a prefix or another line's value.
            (None | Some(b';' | b'\'' | b'"' | b'}' | b']' | b'&' | b'/'), b'"') => true,
            _ => false,
        }
    }
}
