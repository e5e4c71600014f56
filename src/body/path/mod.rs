//! JSONPath (RFC 9535), less slices, ordering comparisons and functions.
//!
//! A general library would not do: a path is matched against spans, has to notice repeated members and names in
//! another case, and is handed as data to the browser script and to the OpenAPI check.

mod json_path;
mod parse;
mod select;
mod steps;

pub use json_path::JsonPath;
pub use select::Case;
pub use steps::{Filter, Key, Selector, Step};
