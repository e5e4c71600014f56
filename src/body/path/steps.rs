//! What a path is made of.

use serde::Serialize;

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
