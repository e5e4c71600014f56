//! All requests' schemas as one graph, cut down to the ways that end in a password.
//!
//! Schemas share and contain each other, so the tree that they describe can be huge or endless. The graph is neither.

use std::collections::HashMap;
use std::ptr;

use serde_json::Value;

use super::document::Document;
use super::password::{FreeText, names_something_else};
use super::schema::{Merged, Schemas};
use crate::config::Audit;
use crate::coverage::location::Hop;

/// Alternatives can combine in more ways than there are schemas. The largest public APIs stay far below this.
const MOST_NODES: usize = 500_000;

pub type NodeId = usize;

#[derive(Default)]
pub struct Node<'d> {
    pub is_password: bool,
    /// Why its schema could not be read in full.
    pub gaps: Vec<String>,
    pub children: Vec<(Hop<'d>, NodeId)>,
}

pub struct Builder<'d> {
    schemas: Schemas<'d>,
    free_text: FreeText<'d>,
    audit: &'d Audit,
    nodes: Vec<Node<'d>>,
    known: HashMap<(Vec<*const Value>, Vec<String>, Label<'d>), NodeId>,
    unexplored: Vec<(NodeId, Merged<'d>, Label<'d>)>,
}

/// What a value is called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Label<'d> {
    None,
    /// As for the audit, an element has the name of its array.
    Named(&'d str),
    /// Inside a map of this name, under a name that the client chooses.
    Inside(&'d str),
}

impl<'d> Builder<'d> {
    pub fn new(document: &'d Document, audit: &'d Audit) -> Self {
        Self {
            schemas: Schemas::new(document),
            free_text: FreeText::new(document),
            audit,
            nodes: vec![],
            known: HashMap::new(),
            unexplored: vec![],
        }
    }

    /// The node of a body, or of a parameter called `name`.
    pub fn add(&mut self, schema: &'d Value, name: Option<&'d str>) -> NodeId {
        self.node(&[schema], name.map_or(Label::None, Label::Named))
    }

    pub fn finish(mut self) -> Result<Vec<Node<'d>>, String> {
        while let Some((id, merged, label)) = self.unexplored.pop() {
            if self.nodes.len() > MOST_NODES {
                return Err(format!("its schemas combine in over {MOST_NODES} ways; check it in parts"));
            }
            let children = self.schemas.children(&merged).into_iter();
            self.nodes[id].children = children.map(|(hop, all)| (hop, self.node(&all, label.after(hop)))).collect();
        }
        prune(&mut self.nodes);
        Ok(self.nodes)
    }

    fn node(&mut self, schemas: &[&'d Value], label: Label<'d>) -> NodeId {
        let merged = self.schemas.merge(schemas);
        let key = (merged.parts.iter().map(|&part| ptr::from_ref(part)).collect(), merged.gaps.clone(), label);
        *self.known.entry(key).or_insert_with(|| {
            let is_marked = merged.has_format("password");
            let looks_like_one = match label {
                Label::Named(name) | Label::Inside(name) if self.audit.ignores(name) => false,
                Label::Named(name) => is_marked || (self.audit.suspects(name) && !names_something_else(name)),
                Label::Inside(_) | Label::None => is_marked,
            };
            let is_password = looks_like_one
                && merged.may_be_text()
                && schemas.iter().any(|schema| self.free_text.is_allowed_by(schema));
            self.nodes.push(Node { is_password, gaps: merged.gaps.clone(), children: Vec::new() });
            self.unexplored.push((self.nodes.len() - 1, merged, label));
            self.nodes.len() - 1
        })
    }
}

impl<'d> Label<'d> {
    fn after(self, hop: Hop<'d>) -> Self {
        match (self, hop) {
            (_, Hop::Member(name)) => Self::Named(name),
            (Self::Named(name), Hop::AnyMember) => Self::Inside(name),
            _ => self,
        }
    }
}

/// Drops the edges that lead to no password and no gap, so that a search costs little in a large API.
fn prune(nodes: &mut [Node]) {
    let mut parents = vec![Vec::new(); nodes.len()];
    for (id, node) in nodes.iter().enumerate() {
        node.children.iter().for_each(|&(_, child)| parents[child].push(id));
    }
    let mut matters = vec![false; nodes.len()];
    let mut pending: Vec<_> =
        (0..nodes.len()).filter(|&id| nodes[id].is_password || !nodes[id].gaps.is_empty()).collect();
    while let Some(id) = pending.pop() {
        matters[id] = true;
        pending.append(&mut parents[id]);
    }
    nodes.iter_mut().for_each(|node| node.children.retain(|&(_, child)| matters[child]));
}
