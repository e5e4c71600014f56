//! The stretches of a page in which nothing is a tag, and where each of them ends.

use memchr::{memchr, memchr2};

use super::tag::{TagName, ends_name};

#[derive(Clone, Copy)]
pub enum Inert {
    Comment,
    /// A doctype, `<?xml …>` or the like, which the next `>` ends.
    Declaration,
    Cdata,
    /// The content of an element such as `<style>` or `<textarea>`, which only its own end tag ends.
    RawText(TagName),
    Script(ScriptState),
    /// All that follows `<plaintext>`.
    Plaintext,
}

/// Old pages hide a script in `<!--` and `-->`, and between those it may write a whole `<script>` element.
#[derive(Clone, Copy, PartialEq)]
pub enum ScriptState {
    Plain,
    InComment,
    InWrittenScript,
}

pub enum Progress {
    /// Markup goes on after this many bytes.
    Ended(usize),
    /// This many bytes are inert, and the rest may be the start of the end.
    Continues(usize),
}

/// Whether a text starts with a mark. `None` if it is too short to tell.
type StartsWith = Option<bool>;

impl Inert {
    /// What follows the start tag of an HTML element. `<noscript>` is markup to the browser that needs us to see it.
    pub fn content_of(name: TagName) -> Option<Self> {
        match name.as_bytes() {
            b"script" => Some(Self::Script(ScriptState::Plain)),
            b"style" | b"title" | b"textarea" | b"xmp" | b"iframe" | b"noembed" | b"noframes" => {
                Some(Self::RawText(name))
            }
            b"plaintext" => Some(Self::Plaintext),
            _ => None,
        }
    }

    pub fn pass(&mut self, text: &[u8]) -> Progress {
        let mut at = 0;
        while let Some(distance) = self.next_mark(&text[at..]) {
            at += distance;
            match self.end_at(&text[at..]) {
                None => return Progress::Continues(at),
                Some(Some(length)) => return Progress::Ended(at + length),
                Some(None) => at += 1,
            }
        }
        Progress::Continues(text.len())
    }

    /// The index of the first byte that may start something of note.
    fn next_mark(self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Comment => memchr(b'-', text),
            Self::Declaration => memchr(b'>', text),
            Self::Cdata => memchr(b']', text),
            Self::RawText(_) | Self::Script(ScriptState::Plain) => memchr(b'<', text),
            Self::Script(_) => memchr2(b'<', b'-', text),
            Self::Plaintext => None,
        }
    }

    /// The length of the end mark at the start of `text`, if it has one. An end tag is left for the scanner to read.
    /// The outer `None` says that the text is too short to tell.
    fn end_at(&mut self, text: &[u8]) -> Option<Option<usize>> {
        Some(match self {
            Self::Comment if has_mark(text, b"-->")? => Some(3),
            Self::Comment => has_mark(text, b"--!>")?.then_some(4),
            Self::Declaration => Some(1),
            Self::Cdata => has_mark(text, b"]]>")?.then_some(3),
            Self::RawText(name) => has_tag(text, b"</", name.as_bytes())?.then_some(0),
            Self::Script(state) => state.ends_at(text)?.then_some(0),
            Self::Plaintext => None,
        })
    }
}

impl ScriptState {
    fn ends_at(&mut self, text: &[u8]) -> StartsWith {
        let has_end_tag = has_tag(text, b"</", b"script")?;
        *self = match *self {
            Self::InWrittenScript if has_end_tag => Self::InComment,
            _ if has_end_tag => return Some(true),
            Self::Plain if has_mark(text, b"<!--")? => Self::InComment,
            Self::InComment if has_tag(text, b"<", b"script")? => Self::InWrittenScript,
            _ if has_mark(text, b"-->")? => Self::Plain,
            state => state,
        };
        Some(false)
    }
}

pub fn has_mark(text: &[u8], mark: &[u8]) -> StartsWith {
    let agrees = text.iter().zip(mark).all(|(byte, wanted)| byte.eq_ignore_ascii_case(wanted));
    (!agrees || text.len() >= mark.len()).then_some(agrees)
}

fn has_tag(text: &[u8], opening: &[u8], name: &[u8]) -> StartsWith {
    let has_name = has_mark(text, opening)? && has_mark(&text[opening.len()..], name)?;
    Some(has_name && ends_name(*text.get(opening.len() + name.len())?))
}
