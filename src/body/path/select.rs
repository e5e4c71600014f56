//! Applies a path to a document. Each step looks at a node once, so no document makes it take more than linear time.

use std::collections::HashSet;

use serde_json::Value;

use super::steps::{Filter, Key, Selector, Step};
use crate::body::json::{Kind, Node};

/// How member names compare.
#[derive(Clone, Copy, Debug)]
pub enum Case {
    Exact,
    /// As Go and .NET backends bind names to fields.
    Any,
}

pub struct Selection<'d> {
    /// In the order of the text.
    pub nodes: Vec<Node<'d>>,
    /// A member on the way stands twice, and parsers differ on which one counts.
    pub repeats: bool,
    case: Case,
}

impl Case {
    pub fn equal(self, one: &str, other: &str) -> bool {
        // Unicode case folding, which those backends use, maps four other letters to ASCII.
        let fold = |letter: char| match letter {
            'ſ' => 's',
            '\u{212A}' => 'k',
            'İ' | 'ı' => 'i',
            _ => letter.to_ascii_lowercase(),
        };
        match self {
            Self::Exact => one == other,
            Self::Any => one.chars().map(fold).eq(other.chars().map(fold)),
        }
    }

    fn names(self, node: Node, wanted: &str) -> bool {
        match self {
            Self::Exact => node.is_named(wanted),
            Self::Any => node.name().is_some_and(|name| self.equal(&name, wanted)),
        }
    }
}

impl<'d> Selection<'d> {
    pub(super) fn of(steps: &[Step], root: Node<'d>, case: Case) -> Self {
        let mut selection = Self { nodes: vec![root], repeats: false, case };
        for step in steps {
            selection.take(step);
        }
        selection
    }

    fn take(&mut self, step: &Step) {
        let mut parents = std::mem::take(&mut self.nodes);
        if step.descend {
            parents.dedup_by(|inner, outer| outer.contains(*inner));
            parents = parents.into_iter().flat_map(Node::subtree).collect();
        }
        for parent in parents {
            step.select.iter().for_each(|selector| self.select(parent, selector));
        }
        self.nodes.sort_by_key(|node| node.index());
        self.nodes.dedup_by_key(|node| node.index());
    }

    fn select(&mut self, parent: Node<'d>, selector: &Selector) {
        let before = self.nodes.len();
        match selector {
            Selector::Name(name) => {
                let case = self.case;
                self.nodes.extend(parent.children().filter(|&member| case.names(member, name)));
                self.repeats |= self.nodes.len() > before + 1;
            }
            Selector::Index(index) => self.nodes.extend(element(parent, *index)),
            Selector::Any => {
                self.nodes.extend(parent.children());
                self.note_repeats(parent);
            }
            Selector::Filter(filter) => {
                for child in parent.children() {
                    if self.meets(child, filter) {
                        self.nodes.push(child);
                    }
                }
                self.note_repeats(parent);
            }
        }
    }

    fn note_repeats(&mut self, parent: Node) {
        let mut names = HashSet::new();
        self.repeats |= parent.children().filter_map(Node::name).any(|name| !names.insert(name));
    }

    fn meets(&mut self, node: Node<'d>, filter: &Filter) -> bool {
        match filter {
            Filter::Or(filters) => filters.iter().any(|filter| self.meets(node, filter)),
            Filter::And(filters) => filters.iter().all(|filter| self.meets(node, filter)),
            Filter::Not(filter) => !self.meets(node, filter),
            Filter::Exists(keys) => self.follow(node, keys).is_some(),
            Filter::Equals(keys, literal) => self.follow(node, keys).is_some_and(|found| found.equals(literal)),
        }
    }

    fn follow(&mut self, from: Node<'d>, keys: &[Key]) -> Option<Node<'d>> {
        let case = self.case;
        keys.iter().try_fold(from, |node, key| match key {
            Key::Index(index) => element(node, *index),
            Key::Name(name) => {
                let mut members = node.children().filter(|&member| case.names(member, name));
                let first = members.next();
                self.repeats |= members.next().is_some();
                first
            }
        })
    }
}

fn element(array: Node, index: i64) -> Option<Node> {
    if array.kind() != Kind::Array {
        return None;
    }
    let index = if index < 0 { index + i64::try_from(array.children().count()).ok()? } else { index };
    array.children().nth(usize::try_from(index).ok()?)
}

impl Node<'_> {
    /// Compares with a string, a number, a boolean or null.
    pub fn equals(self, literal: &Value) -> bool {
        let number = || str::from_utf8(self.source()).ok()?.parse::<f64>().ok();
        match literal {
            Value::String(wanted) => self.text().is_some_and(|text| text == **wanted),
            Value::Number(wanted) => self.kind() == Kind::Scalar && number() == wanted.as_f64(),
            Value::Bool(wanted) => self.source() == if *wanted { b"true".as_slice() } else { b"false" },
            Value::Null => self.kind() == Kind::Null,
            Value::Array(_) | Value::Object(_) => false,
        }
    }
}
