//! The grammar of RFC 8259, in one pass and without recursion.

use std::ops::Range;

use smallvec::SmallVec;

use super::diagnosis::diagnose;
use crate::{body::Malformed, text};

/// Offsets are `u32`, which halves the index of a hostile text of tiny values.
pub(super) struct Entry {
    /// With its quotes. Empty outside an object.
    pub name: Range<u32>,
    pub value: Range<u32>,
    /// The index after the last descendant.
    pub next: u32,
}

/// Why parsing stopped where the cursor stands.
enum Stop {
    Syntax,
    TooDeep,
}

pub(super) fn parse(source: &[u8], max_depth: usize) -> Result<Vec<Entry>, Malformed> {
    let mut cursor = Cursor { source, at: text::start_of_utf8(source) };
    entries(&mut cursor, max_depth).map_err(|stop| match stop {
        Stop::Syntax => diagnose(source, cursor.at),
        Stop::TooDeep => Malformed::TooDeep,
    })
}

fn entries(cursor: &mut Cursor, max_depth: usize) -> Result<Vec<Entry>, Stop> {
    let source = cursor.source;
    u32::try_from(source.len()).map_err(|_| Stop::Syntax)?;
    let mut entries: Vec<Entry> = Vec::with_capacity((source.len() / 8).min(1024));
    // The index and the closing bracket of each container that we are in.
    let mut open = SmallVec::<[(u32, u8); 16]>::new();
    loop {
        let name = if let Some((_, b'}')) = open.last() { cursor.name()? } else { 0..0 };
        let first = cursor.skip_space().ok_or(Stop::Syntax)?;
        let (start, index) = (cursor.offset(), entries.len() as u32);
        let mut is_first_child = matches!(first, b'{' | b'[');
        if is_first_child {
            if open.len() == max_depth {
                return Err(Stop::TooDeep);
            }
            open.push((index, if first == b'{' { b'}' } else { b']' }));
            cursor.at += 1;
        } else {
            cursor.scalar(first)?;
        }
        entries.push(Entry { name, value: start..cursor.offset(), next: index + 1 });

        // Close containers until another value is due.
        loop {
            let next = cursor.skip_space();
            let Some(&(container, bracket)) = open.last() else {
                return if next.is_none() { Ok(entries) } else { Err(Stop::Syntax) };
            };
            if !cursor.eat(bracket) {
                break;
            }
            let next = entries.len() as u32;
            let entry = &mut entries[container as usize];
            (entry.value.end, entry.next) = (cursor.offset(), next);
            open.pop();
            is_first_child = false;
        }
        require(is_first_child || cursor.eat(b','))?;
    }
}

struct Cursor<'a> {
    source: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    /// A member's name and its colon.
    fn name(&mut self) -> Result<Range<u32>, Stop> {
        self.skip_space();
        let start = self.offset();
        self.string()?;
        let end = self.offset();
        self.skip_space();
        require(self.eat(b':')).map(|()| start..end)
    }

    fn scalar(&mut self, first: u8) -> Result<(), Stop> {
        let word: &[u8] = match first {
            b'"' => return self.string(),
            b't' => b"true",
            b'f' => b"false",
            b'n' => b"null",
            _ => return self.number(),
        };
        require(self.rest().starts_with(word)).map(|()| self.at += word.len())
    }

    #[inline(always)]
    fn string(&mut self) -> Result<(), Stop> {
        require(self.eat(b'"'))?;
        loop {
            self.skip_plain_text();
            self.at += match self.rest() {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
                [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].into_iter().all(u8::is_ascii_hexdigit) => 6,
                _ => return Err(Stop::Syntax),
            };
        }
        self.at += 1;
        Ok(())
    }

    /// Up to a quote, a backslash or a control character. Most of a document is strings, so it takes eight bytes a step.
    fn skip_plain_text(&mut self) {
        const ONES: u64 = u64::MAX / 0xFF;
        // Sets the top bit of the first byte below `bound`, and of none before it.
        let below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word & (ONES * 0x80);
        let equal = |word: u64, byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        while let Some(word) = self.rest().first_chunk().copied().map(u64::from_le_bytes) {
            let stops = equal(word, b'"') | equal(word, b'\\') | below(word, b' ');
            self.at += stops.trailing_zeros() as usize / 8;
            if stops != 0 {
                return;
            }
        }
        self.skip_while(|byte| byte >= b' ' && byte != b'"' && byte != b'\\');
    }

    fn number(&mut self) -> Result<(), Stop> {
        self.eat(b'-');
        if !self.eat(b'0') {
            self.digits()?;
        }
        if self.eat(b'.') {
            self.digits()?;
        }
        if self.eat(b'e') || self.eat(b'E') {
            let _ = self.eat(b'+') || self.eat(b'-');
            self.digits()?;
        }
        Ok(())
    }

    fn digits(&mut self) -> Result<(), Stop> {
        require(self.skip_while(|byte| byte.is_ascii_digit()) > 0)
    }

    /// Returns the byte after the white space.
    fn skip_space(&mut self) -> Option<u8> {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'));
        self.source.get(self.at).copied()
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) -> usize {
        let count = self.rest().iter().take_while(|&&byte| wanted(byte)).count();
        self.at += count;
        count
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.source.get(self.at) == Some(&byte);
        self.at += usize::from(found);
        found
    }

    fn rest(&self) -> &[u8] {
        self.source.get(self.at..).unwrap_or_default()
    }

    fn offset(&self) -> u32 {
        self.at as u32
    }
}

fn require(condition: bool) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Syntax) }
}
