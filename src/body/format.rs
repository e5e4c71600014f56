//! The types of request body that can hold a password, behind one interface.

use encoding_rs::{Encoding, UTF_8};
use zeroize::Zeroizing;

use super::{
    edits::Edits,
    field::{Field, Slot, Value},
    form, json,
    malformed::Malformed,
    media_type::MediaType,
    multipart::{self, Splitter},
    path::JsonPath,
};

/// A type of request body that can hold a password.
#[derive(Clone, Debug)]
pub struct Format {
    syntax: Syntax,
    charset: &'static Encoding,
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

    /// Whether a path lists the field or part of this name, in a body that is not JSON.
    pub fn lists(&self, path: &JsonPath, name: &str) -> bool {
        if self.is_multipart() { path.lists_part(name) } else { path.lists_form_field(name) }
    }

    /// For a multipart body, what tells the content of its files from the rest as it arrives.
    pub fn splitter(&self) -> Option<Splitter> {
        match &self.syntax {
            Syntax::Multipart { boundary } => Some(Splitter::new(boundary, self.charset)),
            Syntax::Json | Syntax::Form => None,
        }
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
            let listed = listed.iter().position(|path| self.lists(path, name));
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
