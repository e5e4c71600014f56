//! Finds fields in bodies and splices new values in. It knows no cryptography.
//!
//! No body is ever parsed and written out again. A scan yields each field with the span of its value, and
//! [`Edits`] replace spans, so every other byte reaches the other side as it came.

pub mod echo;
mod edits;
mod field;
mod form;
mod format;
pub mod html;
pub mod json;
mod malformed;
mod media_type;
pub mod multipart;
pub mod path;
#[cfg(test)]
mod tests;

pub use edits::Edits;
pub use field::{Field, Slot, Value};
pub use format::Format;
pub use malformed::Malformed;
pub use media_type::MediaType;
