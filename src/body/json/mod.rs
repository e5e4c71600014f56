//! JSON with spans. A `serde_json::Value` would lose both where a value stands and which members repeat.

mod diagnosis;
mod document;
mod fields;
mod parse;
mod string;

pub use document::{Document, Kind, Node};
pub(super) use fields::scan;
pub use string::quote;
