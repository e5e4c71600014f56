//! JSONPath (RFC 9535), less slices, ordering comparisons and functions.
//!
//! A general library would not do: a path is matched against spans, has to notice repeated members and names in
//! another case, and is handed as data to the browser script and to the OpenAPI check.

mod parse;
mod select;

use std::fmt;

pub use select::Case;
use serde::Serialize;

/// A parsed path. It serialises as its steps, and displays as it was written.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub struct JsonPath {
    pub steps: Vec<Step>,
    #[serde(skip)]
    source: String,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Step {
    /// `..`: the selectors apply at every depth.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub descend: bool,
    pub select: Vec<Selector>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Selector {
    Name(String),
    /// From the end if negative.
    Index(i64),
    Any,
    Filter(Filter),
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Filter {
    Or(Vec<Filter>),
    And(Vec<Filter>),
    Not(Box<Filter>),
    Exists(Vec<Key>),
    Equals(Vec<Key>, serde_json::Value),
}

/// A step from a filter's `@`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Key {
    Name(String),
    Index(i64),
}

impl JsonPath {
    /// Reads a path. The error says where it stops making sense.
    pub fn parse(source: &str) -> Result<Self, String> {
        Ok(Self { steps: parse::steps(source)?, source: source.to_owned() })
    }

    /// Reads an entry of a rule's `fields`: a path if it starts with `$`, and otherwise a top-level name.
    pub fn field(source: &str) -> Result<Self, String> {
        if source.starts_with('$') {
            return Self::parse(source);
        }
        let step = Step { descend: false, select: vec![Selector::Name(source.to_owned())] };
        Ok(Self { steps: vec![step], source: source.to_owned() })
    }

    /// A form is like an object without depth, so a path of one step applies to it too.
    pub fn lists_form_field(&self, name: &str) -> bool {
        let [step] = self.steps.as_slice() else { return false };
        step.select.iter().any(|selector| matches!(selector, Selector::Name(listed) if Case::Any.equal(listed, name)))
    }
}

impl fmt::Display for JsonPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)
    }
}
