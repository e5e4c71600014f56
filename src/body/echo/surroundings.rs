//! Judges by the bytes before and after a text whether it is a whole value.

use memchr::{memrchr, memrchr2};

/// How far we look to either side.
pub const REACH: usize = 256;

const QUOTES: &[u8] = b"\"'`";

pub struct WholeValue<'a> {
    /// The name of its member, attribute, parameter or element. It is empty if there is none.
    pub name: &'a [u8],
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A string between quotes, as in JSON or a script.
    String,
    /// A value between quotes after a `=`.
    Attribute,
    /// An attribute's value without quotes.
    BareAttribute,
    /// A parameter of a URL or a form.
    Parameter,
    /// All the text between two tags, or all of the answer.
    Text,
    Textarea,
}

/// `None` if the text between `before` and `after` is only a part of a value.
pub fn judge<'a>(before: &'a [u8], after: &[u8]) -> Option<WholeValue<'a>> {
    let before = &before[before.len().saturating_sub(REACH)..];
    let after = &after[..after.len().min(REACH)];
    match (before, after) {
        ([before @ .., opening], [closing, after @ ..]) if opening == closing && QUOTES.contains(opening) => {
            Some(match before.trim_ascii_end() {
                [before @ .., b'='] => {
                    WholeValue { name: split_name(before.trim_ascii_end()).1, kind: Kind::Attribute }
                }
                before => WholeValue { name: name_of_string(before, after)?, kind: Kind::String },
            })
        }
        ([before @ .., b'='], _) => after_equals(before, after),
        _ => between_tags(before.trim_ascii_end(), after.trim_ascii_start()),
    }
}

/// Whether a whole value could follow these bytes.
pub fn may_open_value(before: &[u8]) -> bool {
    let before = before[before.len().saturating_sub(REACH)..].trim_ascii_end();
    before.last().is_none_or(|last| QUOTES.contains(last) || b"=>[".contains(last))
}

/// `None` for a member's name, and for a word that a sentence quotes.
fn name_of_string<'a>(before: &'a [u8], after: &[u8]) -> Option<&'a [u8]> {
    let next = after.iter().find(|byte| !b" \t".contains(byte));
    let is_closed = next.is_none_or(|next| b",;]})<\r\n".contains(next) || QUOTES.contains(next));
    match before {
        _ if !is_closed || after.trim_ascii_start().starts_with(b":") => None,
        [before @ .., b':'] | [before @ .., b'=', b'>'] => name_of_member(before.trim_ascii_end()),
        // In a sentence a space stands before a bracket, which it does not in a call.
        [.., b' ', b'('] => None,
        [] | [.., b'[' | b'(' | b',' | b'>' | b';' | b'}' | b']'] => Some(&[]),
        // It is a string that was encoded twice, a line of its own, or what follows the prefix `)]}'`.
        [.., last] if QUOTES.contains(last) && next != Some(&b',') => Some(&[]),
        _ => None,
    }
}

/// `before` ends with a name in quotes, or with a bare one that starts a line or a member.
fn name_of_member(before: &[u8]) -> Option<&[u8]> {
    if let [before @ .., last] = before
        && QUOTES.contains(last)
    {
        return Some(split_name(before).1);
    }
    let (earlier, name) = split_name(before);
    let previous = earlier.iter().rfind(|byte| !b" \t:".contains(byte));
    previous.is_none_or(|previous| b"{(,\n".contains(previous)).then_some(name)
}

fn after_equals<'a>(before: &'a [u8], after: &[u8]) -> Option<WholeValue<'a>> {
    let (earlier, name) = split_name(before);
    let (previous, next) = (earlier.last(), after.first());
    if previous.is_some_and(u8::is_ascii_whitespace) {
        let is_in_tag = memrchr2(b'<', b'>', earlier).is_some_and(|at| earlier[at] == b'<');
        let is_closed = next.is_some_and(|next| next.is_ascii_whitespace() || *next == b'>');
        return (is_in_tag && is_closed).then_some(WholeValue { name, kind: Kind::BareAttribute });
    }
    let is_opened = previous.is_none_or(|previous| b"?&;#>\"'".contains(previous));
    let is_closed = next.is_none_or(|next| b"&#<\"'\r\n".contains(next));
    (is_opened && is_closed).then_some(WholeValue { name, kind: Kind::Parameter })
}

fn between_tags<'a>(before: &'a [u8], after: &[u8]) -> Option<WholeValue<'a>> {
    let is_opened = before.is_empty() || before.ends_with(b">") || before.ends_with(b"<![CDATA[");
    let is_closed = after.is_empty() || after.starts_with(b"<") || after.starts_with(b"]]>");
    if !is_opened || !is_closed {
        return None;
    }
    // A start tag may be longer than we look back, but the end tag has the name too.
    let is_textarea = after.get(..10).is_some_and(|end| end.eq_ignore_ascii_case(b"</textarea"));
    let tag = memrchr(b'<', before).map_or(&[][..], |at| &before[at + 1..]);
    let name = &tag[..tag.iter().take_while(|byte| is_name_byte(byte)).count()];
    Some(WholeValue { name, kind: if is_textarea { Kind::Textarea } else { Kind::Text } })
}

/// Splits off the name that `text` ends with.
fn split_name(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.len() - text.iter().rev().take_while(|byte| is_name_byte(byte)).count())
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_-.$[]%".contains(byte) || !byte.is_ascii()
}
