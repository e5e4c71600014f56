//! Finds fields in bodies and splices new values in. It knows no cryptography.
//!
//! No body is ever parsed and written out again. A scan yields each field with the span of its value, and
//! [`Edits`] replace spans, so every other byte reaches the other side as it came.

mod edits;
mod form;
pub mod html;
pub mod json;
mod media_type;
mod multipart;
pub mod path;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use edits::Edits;
use encoding_rs::{Encoding, UTF_8};
pub use media_type::MediaType;
use path::JsonPath;
use zeroize::Zeroizing;

/// A type of request body that can hold a password.
#[derive(Clone, Debug)]
pub struct Format {
    syntax: Syntax,
    charset: &'static Encoding,
}

/// A value that a scan found.
pub struct Field<'a> {
    /// In a JSON array, the name of the array.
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
    span: Range<usize>,
    /// What the body, or its part, declares.
    charset: &'static Encoding,
    /// The digits of a part's own `Content-Length`.
    length: Option<Range<usize>>,
}

/// Why a body cannot be trusted to mean to the backend what it means to us. The messages go to the client.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    #[error("The body is not one valid JSON document in its charset. Check that nothing cut it short.")]
    Json,
    #[error("The body nests deeper than 64 levels. Send a flatter document.")]
    TooDeep,
    #[error("The body repeats a JSON member on the way to a password field. Send each member once.")]
    RepeatedMember,
    #[error("The multipart body does not parse. Check its boundary, its CRLF line ends and each part's headers.")]
    Multipart,
    #[error("A password holds the multipart boundary. Send the request with a random boundary.")]
    BoundaryInPassword,
    #[error("The body has more than 8 envelopes. Send fewer passwords in one request.")]
    TooManyEnvelopes,
    #[error("The request's Content-Type can be read in several ways. Send one, with each parameter once.")]
    AmbiguousType,
    #[error("The body broke off, or its chunks are not valid. Send it again.")]
    BrokenOff,
}

#[derive(Clone, Debug)]
enum Syntax {
    Json,
    Form,
    Multipart { boundary: String },
}

impl Format {
    /// A query string reads like a form.
    pub const QUERY: Self = Self { syntax: Syntax::Form, charset: UTF_8 };

    pub const JSON: Self = Self { syntax: Syntax::Json, charset: UTF_8 };

    /// `None` for a type or a charset that we cannot read.
    pub fn of(media: &MediaType) -> Result<Option<Self>, Malformed> {
        let syntax = if media.is_json() {
            Syntax::Json
        } else if media.is("application/x-www-form-urlencoded") {
            Syntax::Form
        } else if media.is("multipart/form-data") {
            let boundary = media.parameter("boundary")?.filter(|boundary| !boundary.is_empty());
            Syntax::Multipart { boundary: boundary.ok_or(Malformed::Multipart)? }
        } else {
            return Ok(None);
        };
        Ok(media.charset(UTF_8)?.map(|charset| Self { syntax, charset }))
    }

    pub fn is_form(&self) -> bool {
        matches!(self.syntax, Syntax::Form)
    }

    pub fn is_multipart(&self) -> bool {
        matches!(self.syntax, Syntax::Multipart { .. })
    }

    /// Shows `visit` every field that is listed or that could hold a password or an envelope, in the body's order.
    /// `visit` answers whether it took the value for an envelope, whose members are then no fields.
    /// The edits that it returns take out each JSON member named `unwanted`.
    pub fn scan(
        &self,
        body: &[u8],
        listed: &[&JsonPath],
        unwanted: &str,
        visit: &mut dyn FnMut(Field) -> bool,
    ) -> Result<Edits, Malformed> {
        let mut visit_flat = |name: &str, text: &str, slot: Slot| {
            let listed = listed.iter().position(|path| path.lists_form_field(name));
            visit(Field { name, value: Value::of_text(text), listed, slot });
        };
        match &self.syntax {
            Syntax::Json => return json::scan(body, self.charset, listed, unwanted, visit),
            Syntax::Form => form::scan(body, self.charset, &mut visit_flat),
            Syntax::Multipart { boundary } => multipart::scan(body, boundary, self.charset, &mut visit_flat)?,
        }
        Ok(Edits::default())
    }

    /// Puts `text` into a slot, escaped so that it stays one value. In a form, `charset` overrides the declared one.
    pub fn fill(
        &self,
        slot: &Slot,
        text: &str,
        charset: Option<&'static Encoding>,
        edits: &mut Edits,
    ) -> Result<(), Malformed> {
        let encoded = || Zeroizing::new(charset.unwrap_or(slot.charset).encode(text).0.into_owned());
        let value = match &self.syntax {
            Syntax::Json => json::quote(text, slot.charset != UTF_8),
            Syntax::Form => form::escape(&encoded()),
            Syntax::Multipart { boundary } => multipart::checked(encoded(), boundary)?,
        };
        if let Some(digits) = &slot.length {
            edits.replace(digits.clone(), value.len().to_string().into_bytes());
        }
        edits.replace(slot.span.clone(), value);
        Ok(())
    }
}

impl<'a> Value<'a> {
    fn of_text(text: &'a str) -> Self {
        if text.is_empty() { Self::Empty } else { Self::Text(text) }
    }
}

impl Slot {
    fn new(span: Range<usize>, charset: &'static Encoding) -> Self {
        Self { span, charset, length: None }
    }
}
