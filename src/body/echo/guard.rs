//! Runs the search over an answer that streams.
//!
//! The end of what has come may be the first half of an echo, so it waits for what follows. It waits whatever it
//! holds, since chunks that ended at the first letter of a password would give that letter away. Only when the backend
//! pauses does the guard look at whether it must wait.

use encoding_rs::Encoding;

use super::search::Echoes;
use super::{escapes, surroundings};
use crate::text::start_of_utf8;

/// How much longer a byte can get through escapes within escapes, as `"` does in `\\u0026quot;`.
const GROWTH: usize = 16;

/// How much of the text on either side of an echo the search may need.
const CONTEXT: usize = 4 * surroundings::REACH;

/// This bounds what is held back for an absurdly long password.
const MOST_HELD: usize = 256 << 10;

/// A large chunk is searched in steps, since the search takes several times the memory of its text.
const STEP: usize = 64 << 10;

pub struct EchoGuard {
    echoes: Echoes,
    /// The end of what has been passed on, and then what has not.
    window: Vec<u8>,
    /// How many bytes of the window have been passed on.
    passed: usize,
    /// How long the window was at the last flush.
    flushed: usize,
    /// The most that one echo and what follows it can take up.
    longest_echo: usize,
    /// Whether the answer starts with `<`, once it has shown that.
    is_markup: Option<bool>,
}

impl EchoGuard {
    pub fn new(echoes: Echoes) -> Self {
        let longest = echoes.passwords.iter().map(|password| password.len()).max().unwrap_or_default();
        let longest_echo = MOST_HELD.min(longest.saturating_mul(GROWTH)) + CONTEXT;
        Self { echoes, window: Vec::new(), passed: 0, flushed: 0, longest_echo, is_markup: None }
    }

    pub fn echoes(&self) -> &Echoes {
        &self.echoes
    }

    /// Returns as much of the answer as is ready, without its echoes.
    pub fn write(&mut self, chunk: &[u8], charset: Option<&'static Encoding>, is_last: bool) -> Vec<u8> {
        let mut output = Vec::new();
        for step in chunk.chunks(STEP) {
            self.window.extend_from_slice(step);
            // Waiting for twice the length keeps small chunks from being searched over and over.
            if self.window.len() - self.passed >= 2 * self.longest_echo {
                output.extend(self.pass_until(self.window.len() - self.longest_echo, charset));
            }
        }
        if is_last {
            output.extend(self.pass_until(self.window.len(), charset));
        }
        output
    }

    /// Whether it holds bytes that no flush has looked at.
    pub fn holds_back(&self) -> bool {
        self.window.len() > self.passed.max(self.flushed)
    }

    /// Returns all that it holds, except for what really may be the start of an echo.
    pub fn flush(&mut self, charset: Option<&'static Encoding>) -> Vec<u8> {
        let finished = &self.window[..self.window.len() - escapes::unfinished_length(&self.window)];
        let output = self.pass_until(self.echoes.first_unfinished(finished, charset).max(self.passed), charset);
        self.flushed = self.window.len();
        output
    }

    /// Passes on the window up to `end`, or to the end of an echo that starts before it.
    fn pass_until(&mut self, end: usize, charset: Option<&'static Encoding>) -> Vec<u8> {
        let text = &self.window[start_of_utf8(&self.window)..];
        self.is_markup = self.is_markup.or_else(|| text.trim_ascii_start().first().map(|&first| first == b'<'));
        let mark = self.window.len() - text.len();

        let mut output = Vec::with_capacity(end - self.passed);
        for (span, replacement) in self.echoes.find(text, charset, self.is_markup == Some(true)) {
            if (self.passed..end).contains(&(mark + span.start)) {
                output.extend_from_slice(&self.window[self.passed..mark + span.start]);
                output.extend_from_slice(replacement);
                self.passed = mark + span.end;
                (self.echoes.count)();
            }
        }
        output.extend_from_slice(self.window.get(self.passed..end).unwrap_or_default());
        self.passed = self.passed.max(end);

        let forgotten = self.passed.saturating_sub(CONTEXT);
        self.window.drain(..forgotten);
        (self.passed, self.flushed) = (self.passed - forgotten, 0);
        output
    }
}
