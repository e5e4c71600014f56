//! A parsed JSON text, whose values know where they stand.

use std::{borrow::Cow, iter, ops::Range};

use super::{
    parse::{Entry, parse},
    string::unescape,
};
use crate::body::{Edits, Malformed};

/// A valid JSON text, and an index of its values.
pub struct Document<'a> {
    source: &'a [u8],
    /// In the order of the text, so a container's descendants follow it.
    entries: Vec<Entry>,
}

/// One value of a document.
#[derive(Clone, Copy)]
pub struct Node<'d> {
    document: &'d Document<'d>,
    index: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Object,
    Array,
    String,
    Null,
    /// A number or a boolean.
    Scalar,
}

impl<'a> Document<'a> {
    /// Checks the grammar of RFC 8259, after an optional byte-order mark. Strings may be in any charset.
    pub fn parse(source: &'a [u8], max_depth: usize) -> Result<Self, Malformed> {
        Ok(Self { source, entries: parse(source, max_depth)? })
    }

    pub fn root(&self) -> Node<'_> {
        Node { document: self, index: 0 }
    }
}

impl<'d> Node<'d> {
    /// The node's place in the order of the text.
    pub fn index(self) -> usize {
        self.index
    }

    pub fn kind(self) -> Kind {
        match self.source().first() {
            Some(b'{') => Kind::Object,
            Some(b'[') => Kind::Array,
            Some(b'"') => Kind::String,
            Some(b'n') => Kind::Null,
            _ => Kind::Scalar,
        }
    }

    pub fn span(self) -> Range<usize> {
        widen(&self.entry().value)
    }

    pub fn source(self) -> &'d [u8] {
        &self.document.source[self.span()]
    }

    /// The member's name, in an object.
    pub fn name(self) -> Option<Cow<'d, str>> {
        self.quoted_name().map(unescape)
    }

    /// Like comparing [`Self::name`], but quick for the many members that have another.
    pub fn is_named(self, wanted: &str) -> bool {
        self.quoted_name().is_some_and(|quoted| match quoted.len().checked_sub(wanted.len() + 2) {
            None => false,
            Some(0) if &quoted[1..=wanted.len()] != wanted.as_bytes() => false,
            Some(1..) if !quoted.contains(&b'\\') => false,
            Some(_) => unescape(quoted) == wanted,
        })
    }

    /// The text of a string.
    pub fn text(self) -> Option<Cow<'d, str>> {
        (self.kind() == Kind::String).then(|| unescape(self.source()))
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let end = self.end();
        let within = move |index| (index < end).then_some(Self { index, ..self });
        iter::successors(within(self.index + 1), move |child| within(child.end()))
    }

    /// This node and all below it.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        (self.index..self.end()).map(move |index| Self { index, ..self })
    }

    pub fn contains(self, other: Self) -> bool {
        (self.index..self.end()).contains(&other.index)
    }

    /// Gives this object's member `name`, which needs no escapes, the value `json`. A new member comes last.
    pub fn set_member(self, name: &str, json: &str, edits: &mut Edits) {
        let mut existing = self.children().filter(|member| member.is_named(name)).peekable();
        if existing.peek().is_some() {
            return existing.for_each(|member| edits.replace(member.span(), json.as_bytes().to_vec()));
        }
        let (at, comma) = self.children().last().map_or((self.span().start + 1, ""), |last| (last.span().end, ","));
        edits.replace(at..at, [comma, "\"", name, "\":", json].concat().into_bytes());
    }

    /// Takes the members called `name` out of this object, each with one comma.
    pub fn remove_members(self, name: &str, edits: &mut Edits) {
        let start = |member: Self| member.entry().name.start as usize;
        let mut members = self.children().peekable();
        // The end of the previous member, once one has been kept.
        let mut previous_end = None;
        while let Some(member) = members.next() {
            let (end, is_unwanted) = (member.span().end, member.is_named(name));
            match previous_end {
                Some(previous_end) if is_unwanted => edits.remove(previous_end..end),
                None if is_unwanted => edits.remove(start(member)..members.peek().map_or(end, |&next| start(next))),
                _ => {}
            }
            if previous_end.is_some() || !is_unwanted {
                previous_end = Some(end);
            }
        }
    }

    fn quoted_name(self) -> Option<&'d [u8]> {
        Some(&self.document.source[widen(&self.entry().name)]).filter(|quoted| !quoted.is_empty())
    }

    fn end(self) -> usize {
        self.entry().next as usize
    }

    fn entry(self) -> &'d Entry {
        &self.document.entries[self.index]
    }
}

fn widen(span: &Range<u32>) -> Range<usize> {
    span.start as usize..span.end as usize
}
