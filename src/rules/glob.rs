//! Path globs, and a trie that matches a path against all of them in a time that hardly depends on their number.

use std::{borrow::Cow, collections::BTreeMap, fmt};

use percent_encoding::percent_decode_str;
use smallvec::{SmallVec, smallvec};

#[derive(Clone, Debug)]
pub struct Glob {
    pub segments: Vec<Segment>,
    source: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Segment {
    /// Percent-decoded, and in lower case.
    Literal(String),
    /// `*`
    One,
    /// `**`
    Many,
}

impl Glob {
    pub fn parse(source: &str) -> Result<Self, &'static str> {
        if !source.starts_with('/') {
            return Err("start the path with a slash, as in \"/login\"");
        }
        if source.contains(['?', '#', ';']) {
            return Err("leave out the query and any ;parameters; rules match the path alone");
        }
        let mut segments = Vec::new();
        for segment in source.split('/') {
            match segment {
                "*" => segments.push(Segment::One),
                "**" => segments.push(Segment::Many),
                _ if segment.contains('*') => {
                    return Err("use * and ** as whole segments, as in \"/users/*/password\"");
                }
                _ if segment.contains(['{', '}']) => return Err("write * for a segment that varies"),
                _ => {
                    let decoded = percent_decode_str(segment).decode_utf8_lossy().to_ascii_lowercase();
                    let literals = decoded.split('/').filter(|literal| !literal.is_empty());
                    segments.extend(literals.map(|literal| Segment::Literal(literal.to_owned())));
                }
            }
        }
        if segments.iter().any(|segment| matches!(segment, Segment::Literal(dots) if dots == "." || dots == "..")) {
            return Err("write the path without . and .. segments");
        }
        Ok(Self { segments, source: source.to_owned() })
    }

    /// This glob, below `prefix`.
    pub fn below(&self, prefix: &Self) -> Self {
        Self {
            segments: [prefix.segments.as_slice(), &self.segments].concat(),
            source: format!("{}{}", prefix.source.trim_end_matches('/'), self.source),
        }
    }

    pub fn as_str(&self) -> &str {
        &self.source
    }
}

impl fmt::Display for Glob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)
    }
}

/// Globs, each with a value.
pub struct GlobSet<T> {
    /// The first is the root.
    states: Vec<State<T>>,
}

struct State<T> {
    literals: BTreeMap<String, usize>,
    one: Option<usize>,
    many: Option<usize>,
    /// It was reached through `**`, and so takes any further segment.
    loops: bool,
    values: Vec<T>,
}

type States = SmallVec<[usize; 8]>;

impl<T: Copy> GlobSet<T> {
    pub fn new() -> Self {
        Self { states: vec![State::new(false)] }
    }

    pub fn insert(&mut self, glob: &Glob, value: T) {
        let mut at = 0;
        for segment in &glob.segments {
            let fresh = self.states.len();
            let state = &mut self.states[at];
            at = *match segment {
                Segment::Literal(literal) => state.literals.entry(literal.clone()).or_insert(fresh),
                Segment::One => state.one.get_or_insert(fresh),
                Segment::Many => state.many.get_or_insert(fresh),
            };
            if at == fresh {
                self.states.push(State::new(*segment == Segment::Many));
            }
        }
        self.states[at].values.push(value);
    }

    /// The values of the globs that match these segments, which are decoded already.
    pub fn matches<'s>(&self, segments: impl Iterator<Item = &'s str>) -> impl Iterator<Item = T> {
        let mut current = smallvec![];
        self.enter(Some(0), &mut current);
        for segment in segments {
            let has_capitals = segment.bytes().any(|byte| byte.is_ascii_uppercase());
            let segment = if has_capitals { Cow::Owned(segment.to_ascii_lowercase()) } else { Cow::Borrowed(segment) };
            for index in std::mem::take(&mut current) {
                let state = &self.states[index];
                for next in [state.loops.then_some(index), state.one, state.literals.get(&*segment).copied()] {
                    self.enter(next, &mut current);
                }
            }
        }
        current.into_iter().flat_map(|index| self.states[index].values.iter().copied())
    }

    /// `**` may stand for no segment, so entering a state enters those after its `**` too.
    fn enter(&self, mut state: Option<usize>, states: &mut States) {
        while let Some(index) = state.filter(|index| !states.contains(index)) {
            states.push(index);
            state = self.states[index].many;
        }
    }
}

impl<T> State<T> {
    fn new(loops: bool) -> Self {
        Self { literals: BTreeMap::new(), one: None, many: None, loops, values: Vec::new() }
    }
}
