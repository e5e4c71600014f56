//! What a scan of any type of body yields.

use std::ops::Range;

use encoding_rs::Encoding;

/// A value that a scan found.
pub struct Field<'a> {
    /// An element of a JSON array has the name of the array, or the start of a very long one.
    pub name: &'a str,
    pub value: Value<'a>,
    /// The index of the first path that lists this field.
    pub listed: Option<usize>,
    pub slot: Slot,
}

#[derive(Clone, Copy)]
pub enum Value<'a> {
    /// `null`, or no text.
    Empty,
    Text(&'a str),
    /// A JSON object with a member `key` or `iv`, less any arrays and objects in it.
    Keyed(&'a [u8]),
    /// Any other JSON value. A scan yields these only where they are listed.
    Other,
}

/// Where a field's value stands in the body.
#[derive(Clone, Debug)]
pub struct Slot {
    pub(super) span: Range<usize>,
    /// What the body, or its part, declares.
    pub(super) charset: &'static Encoding,
    /// The digits of a part's own `Content-Length`.
    pub(super) length: Option<Range<usize>>,
    /// It is the content of a part with a `filename`.
    pub is_file: bool,
}

impl<'a> Value<'a> {
    pub(super) fn of_text(text: &'a str) -> Self {
        if text.is_empty() { Self::Empty } else { Self::Text(text) }
    }
}

impl Slot {
    pub(super) fn new(span: Range<usize>, charset: &'static Encoding) -> Self {
        Self { span, charset, length: None, is_file: false }
    }
}
