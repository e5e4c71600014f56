//! Finds the passwords of a schema that no listed path selects.
//!
//! It walks the graph and the paths together. Two ways to a node that leave the paths at the same steps have the same
//! future, so only a few of them are followed. That ends on circles, and misses no password.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use super::graph::{Node, NodeId};
use crate::body::path::JsonPath;
use crate::coverage::location::Hop;

/// A field with this many places may have more.
const MOST_PLACES: usize = 8;

#[derive(Default)]
pub struct Found<'d> {
    pub passwords: Vec<Password<'d>>,
    pub gaps: BTreeSet<String>,
}

pub struct Password<'d> {
    /// The shallowest first.
    pub places: Vec<Vec<Hop<'d>>>,
}

impl Password<'_> {
    pub fn may_have_more_places(&self) -> bool {
        self.places.len() >= MOST_PLACES
    }
}

pub fn unlisted<'d>(graph: &[Node<'d>], root: NodeId, listed: &[&JsonPath]) -> Found<'d> {
    let mut places: BTreeMap<NodeId, Vec<_>> = BTreeMap::new();
    let mut gaps = BTreeSet::new();
    let mut visits = HashMap::new();
    let mut trail = Trail::default();
    let mut pending = VecDeque::from([(root, Progress::start(listed), None)]);
    while let Some((id, progress, way)) = pending.pop_front() {
        let count = visits.entry((id, progress.clone())).or_insert(0);
        *count += 1;
        if *count > MOST_PLACES {
            continue;
        }
        let node = &graph[id];
        gaps.extend(node.gaps.iter().cloned());
        if node.is_password && !progress.selects(listed) {
            places.entry(id).or_default().push(trail.hops(way));
        }
        for &(hop, child) in &node.children {
            pending.push_back((child, progress.after(hop, listed), Some(trail.extend(way, hop))));
        }
    }
    Found { passwords: places.into_values().map(|places| Password { places }).collect(), gaps }
}

/// Which of the listed paths are still in play, each with the number of its steps that are done.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Progress(BTreeSet<(usize, usize)>);

impl Progress {
    fn start(listed: &[&JsonPath]) -> Self {
        Self((0..listed.len()).map(|path| (path, 0)).collect())
    }

    fn selects(&self, listed: &[&JsonPath]) -> bool {
        self.0.iter().any(|&(path, done)| done == listed[path].steps.len())
    }

    fn after(&self, hop: Hop, listed: &[&JsonPath]) -> Self {
        let mut next = BTreeSet::new();
        for &(path, done) in &self.0 {
            let Some(step) = listed[path].steps.get(done) else { continue };
            if step.descend {
                next.insert((path, done));
            }
            if step.select.iter().any(|selector| hop.is_taken_by(selector)) {
                next.insert((path, done + 1));
            }
        }
        Self(next)
    }
}

/// The ways taken so far, each as its last hop and the index of the way before it.
#[derive(Default)]
struct Trail<'d>(Vec<(Option<usize>, Hop<'d>)>);

impl<'d> Trail<'d> {
    fn extend(&mut self, way: Option<usize>, hop: Hop<'d>) -> usize {
        self.0.push((way, hop));
        self.0.len() - 1
    }

    fn hops(&self, mut way: Option<usize>) -> Vec<Hop<'d>> {
        let mut hops = Vec::new();
        while let Some((before, hop)) = way.map(|index| self.0[index]) {
            hops.push(hop);
            way = before;
        }
        hops.reverse();
        hops
    }
}
