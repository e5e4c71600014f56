//! Where a field stands in a request, and how a rule says so.

use std::collections::BTreeSet;

use super::toml::{is_unprintable, quoted};
use crate::body::path::{Case, Selector};

/// A step from a value to one inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hop<'d> {
    Member(&'d str),
    AnyMember,
    Element(i64),
    AnyElement,
}

impl Hop<'_> {
    /// Whether `selector` takes every value that this hop can reach. A schema cannot tell which values meet a filter,
    /// so its author is trusted.
    pub fn is_taken_by(self, selector: &Selector) -> bool {
        match selector {
            Selector::Any | Selector::Filter(_) => true,
            Selector::Name(listed) => matches!(self, Self::Member(name) if Case::Any.equal(listed, name)),
            Selector::Index(index) => self == Self::Element(*index),
        }
    }

    pub fn is_element(self) -> bool {
        matches!(self, Self::Element(_) | Self::AnyElement)
    }
}

/// An entry of `fields` for exactly this place.
pub fn exact(hops: &[Hop]) -> String {
    match hops {
        [Hop::Member(name)] if is_plain(name) => (*name).to_owned(),
        _ => format!("${}", steps(hops)),
    }
}

/// Entries of `fields` for a field that stands in too many places to list, of which `places` are a sample.
pub fn at_any_depth(places: &[Vec<Hop>]) -> Vec<String> {
    let from_last_name = |hops: &[Hop]| hops.iter().rposition(|hop| matches!(hop, Hop::Member(_)));
    let tails: BTreeSet<_> = places.iter().filter_map(|hops| Some(&hops[from_last_name(hops)?..])).collect();
    let anywhere = |hops: &[Hop]| format!("$..{}", steps(hops).trim_start_matches('.'));
    let entry = |tail: &[Hop]| match tail {
        // Lists or maps that nest without end.
        &[name, _, ..] if tails.len() > 1 => format!("{}..*", anywhere(&[name])),
        _ => anywhere(tail),
    };
    if tails.is_empty() { vec!["$..*".to_owned()] } else { tails.iter().copied().map(entry).collect() }
}

/// The name of a form field, with nested members in brackets as in `user[password]`. `None` if the name varies.
pub fn form_name(hops: &[Hop]) -> Option<String> {
    // A list of strings repeats its name.
    let end = hops.iter().rposition(|hop| !hop.is_element())?;
    hops[..=end].iter().try_fold(String::new(), |outer, hop| match hop {
        Hop::Member(name) if outer.is_empty() => Some((*name).to_owned()),
        Hop::Member(name) => Some(format!("{outer}[{name}]")),
        _ => None,
    })
}

/// One step of a JSONPath.
pub fn selector(hop: Hop) -> String {
    match hop {
        Hop::Member(name) if is_shorthand(name) => format!(".{name}"),
        Hop::Member(name) => format!("[{}]", quoted(name, '\'')),
        Hop::AnyMember => ".*".to_owned(),
        Hop::Element(index) => format!("[{index}]"),
        Hop::AnyElement => "[*]".to_owned(),
    }
}

fn steps(hops: &[Hop]) -> String {
    hops.iter().copied().map(selector).collect()
}

fn is_plain(name: &str) -> bool {
    !name.starts_with('$') && !name.is_empty() && name.trim() == name && !name.contains(is_unprintable)
}

fn is_shorthand(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
