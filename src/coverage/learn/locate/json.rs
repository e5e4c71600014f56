//! The probe in a JSON body, and the JSONPath for each of its places.
//!
//! A path has wildcards for indexes and ids, so that it fits the next request too. Where that would also take values
//! that are no passwords, such as the user's name in `["bob", "secret"]`, it is narrowed until it takes none.

use std::{borrow::Cow, collections::HashMap};

use super::{
    context::{Context, Located},
    ids,
};
use crate::{
    body::{
        json::{Document, Kind, Node},
        path::{Case, JsonPath},
    },
    coverage::{
        learn::{
            finding::{Obstacle, Place, Verdict},
            traffic::Trait,
        },
        location::{self, Hop},
        toml::quoted,
    },
    rules::{Mode, names::is_password_name},
};

/// A decrypt route takes no deeper document.
const MOST_DEPTH: usize = 64;

/// Each attempt to narrow a wildcard takes a pass over the document, and so does each place.
const MOST_NARROWINGS: usize = 4;
const MOST_PROBES: usize = 32;

/// The members by which lists of credentials or form fields say what an element is.
const KIND_MEMBERS: [&str; 6] = ["type", "name", "key", "id", "kind", "field"];

/// The error is for a body that a decrypt route would not take as JSON.
pub fn locate(context: &Context, body: &[u8], located: &mut Located) -> Result<(), Obstacle> {
    let document = Document::parse(body, MOST_DEPTH).map_err(|_| Obstacle::OtherBodyType)?;
    let root = document.root();
    let mut listed = HashMap::new();
    for (field, mode) in &context.fields {
        for node in field.select(root, Case::Any).nodes {
            listed.entry(node.index()).or_insert(*mode);
        }
    }
    Walk { context, root, listed, steps: Vec::new(), probes: 0, located }.visit(root);
    Ok(())
}

struct Walk<'a> {
    context: &'a Context,
    root: Node<'a>,
    /// The modes of the nodes that a rule lists, by their index.
    listed: HashMap<usize, Mode>,
    /// The way from the root to the present node.
    steps: Vec<Step<'a>>,
    probes: usize,
    located: &'a mut Located,
}

struct Step<'a> {
    node: Node<'a>,
    /// `None` in an array.
    key: Option<Cow<'a, str>>,
    position: i64,
    is_wildcard: bool,
}

impl<'a> Walk<'a> {
    fn visit(&mut self, node: Node<'a>) {
        match node.text() {
            Some(text) if self.context.probe.is_in(&*text) => self.locate_probe(node, &text),
            Some(text) if !text.is_empty() => {
                self.located.look_for_user(&node.name().unwrap_or_default(), text.as_bytes());
                self.note(Trait::OtherText);
            }
            None if matches!(node.source().first(), Some(b't' | b'f' | b'{' | b'[')) => self.note(Trait::OtherJson),
            _ => {}
        }
        for (child, position) in node.children().zip(0..) {
            let key = child.name();
            if key.as_deref().is_some_and(|key| self.context.probe.is_in(key)) {
                self.located.add_unsealable(Place::Body, Obstacle::InName);
                continue;
            }
            let is_wildcard = key.as_deref().is_none_or(ids::is_key);
            self.steps.push(Step { node: child, key, position, is_wildcard });
            self.visit(child);
            self.steps.pop();
        }
    }

    fn note(&mut self, noted: fn(String) -> Trait) {
        if self.located.has_room_for_traits() {
            self.located.add_trait(noted(self.entry(&self.wide_selectors())));
        }
    }

    fn locate_probe(&mut self, node: Node, text: &str) {
        self.probes += 1;
        if self.probes > MOST_PROBES {
            return;
        }
        let wide = || Place::Field(self.entry(&self.wide_selectors()));
        let (place, verdict) = match (self.context.probe.starts(text), self.listed.get(&node.index())) {
            (false, _) => (wide(), Verdict::Unsealable(Obstacle::WithinValue)),
            (true, Some(&mode)) => (wide(), Verdict::Listed(mode)),
            (true, None) => match self.narrow_enough() {
                Some(entry) => (Place::Field(entry), Verdict::Unlisted),
                None => (wide(), Verdict::Unsealable(Obstacle::VaryingName)),
            },
        };
        self.located.add(place, verdict);
    }

    /// An entry of `fields` that takes the present node, and nothing in this document that is no password.
    fn narrow_enough(&self) -> Option<String> {
        let mut selectors = self.wide_selectors();
        let last_name = self.steps.iter().rev().find(|step| !step.is_wildcard).and_then(|step| step.key.as_deref());
        // Beside a probe, other text under a password's name is a real password.
        let mut strays = if last_name.is_some_and(is_password_name) { 0 } else { self.strays(&selectors) };
        let wildcards = self.steps.iter().enumerate().filter(|(_, step)| step.is_wildcard);
        for (at, step) in wildcards.take(MOST_NARROWINGS) {
            let Some(narrow) = step.narrow_selector(self.context).filter(|_| strays > 0) else { continue };
            let wide = std::mem::replace(&mut selectors[at], narrow);
            match self.strays(&selectors) {
                fewer if fewer < strays => strays = fewer,
                _ => selectors[at] = wide,
            }
        }
        // Without a wildcard, a stray is a repeated member, and that is for the proxy to judge.
        (strays == 0 || !self.steps.iter().any(|step| step.is_wildcard)).then(|| self.entry(&selectors))
    }

    /// How many values these selectors take that a rule would refuse, and that are no probes.
    fn strays(&self, selectors: &[String]) -> usize {
        let Ok(path) = JsonPath::field(&self.entry(selectors)) else { return usize::MAX };
        let is_stray = |node: &Node| match node.text() {
            Some(text) => !text.is_empty() && !self.context.probe.starts(&*text),
            None => node.kind() != Kind::Null,
        };
        path.select(self.root, Case::Any).nodes.into_iter().filter(is_stray).count()
    }

    fn wide_selectors(&self) -> Vec<String> {
        self.steps.iter().map(|step| location::selector(step.wide_hop())).collect()
    }

    fn entry(&self, selectors: &[String]) -> String {
        match self.steps.as_slice() {
            [only] if !only.is_wildcard => location::exact(&[only.wide_hop()]),
            _ => format!("${}", selectors.concat()),
        }
    }
}

impl Step<'_> {
    fn wide_hop(&self) -> Hop<'_> {
        match &self.key {
            None => Hop::AnyElement,
            Some(_) if self.is_wildcard => Hop::AnyMember,
            Some(key) => Hop::Member(key),
        }
    }

    /// Selects this child and not its siblings. `None` if only a token tells them apart.
    fn narrow_selector(&self, context: &Context) -> Option<String> {
        let by_kind = self.node.children().find_map(|member| {
            let (name, kind) = (member.name()?, member.text()?);
            let is_a_name =
                context.is_steady(&kind) && kind.chars().all(|c| c.is_ascii_alphabetic() || c == '_' || c == '-');
            let says_password = KIND_MEMBERS.contains(&&*name) && is_a_name && is_password_name(&kind);
            says_password.then(|| format!("[?@.{name}=={}]", quoted(&kind, '\'')))
        });
        by_kind.or_else(|| match self.key.as_deref() {
            None => Some(location::selector(Hop::Element(self.position))),
            Some(key) => (ids::is_number(key) && key.len() <= 4).then(|| location::selector(Hop::Member(key))),
        })
    }
}
