//! A path as rules and scans use it.

use std::fmt;

use serde::Serialize;

use super::{
    parse,
    select::{Case, Selection},
    steps::{Selector, Step},
};
use crate::body::json::Node;

/// A parsed path. It serialises as its steps, and displays as it was written.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub struct JsonPath {
    pub steps: Vec<Step>,
    #[serde(skip)]
    source: String,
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

    /// Like [`Self::lists_form_field`], but also under the names that React gives a field in a server action:
    /// `1_password` and `_1_password`, with any number.
    pub fn lists_part(&self, name: &str) -> bool {
        let numbered = name.strip_prefix('_').unwrap_or(name).split_once('_');
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        self.lists_form_field(name)
            || numbered.is_some_and(|(number, own)| is_number(number) && self.lists_form_field(own))
    }

    pub fn select<'d>(&self, root: Node<'d>, case: Case) -> Selection<'d> {
        Selection::of(&self.steps, root, case)
    }
}

impl fmt::Display for JsonPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)
    }
}
