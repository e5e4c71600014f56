//! What the application's other requests were like, so that a new rule does not refuse them.

use std::{
    collections::{HashMap, HashSet},
    hash::{BuildHasher, RandomState},
};

const MOST_PATHS: usize = 4096;
const MOST_TRAITS_PER_PATH: usize = 512;

/// Something about a request that an enforced rule on its path could object to.
#[derive(Hash)]
pub enum Trait {
    /// A parameter of this name, in lower case, had a value.
    QueryParameter(String),
    /// A request with this method had a body that is not JSON, a form or multipart.
    OtherBodyType(String),
    /// A request with this method had a body over `limits.request_body`.
    LargeBody(String),
    /// This entry of `fields` had text that is no probe. It may have been a real password.
    OtherText(String),
    /// This entry of `fields` had a boolean, an object or an array, which is no password.
    OtherJson(String),
}

/// Only hashes of traits are kept, since a request that is not what its type says has values among its names.
#[derive(Clone, Default)]
pub struct Traffic {
    hasher: RandomState,
    /// The keys are globs in lower case.
    paths: HashMap<String, HashSet<u64>>,
}

impl Traffic {
    pub fn note(&mut self, glob: &str, traits: &[Trait]) {
        let glob = glob.to_ascii_lowercase();
        if traits.is_empty() || (self.paths.len() >= MOST_PATHS && !self.paths.contains_key(&glob)) {
            return;
        }
        let hashes = self.paths.entry(glob).or_default();
        let room = MOST_TRAITS_PER_PATH.saturating_sub(hashes.len());
        hashes.extend(traits.iter().take(room).map(|noted| self.hasher.hash_one(noted)));
    }

    /// Whether a request that `glob` matches had this trait.
    pub fn had(&self, glob: &str, wanted: &Trait) -> bool {
        let hash = self.hasher.hash_one(wanted);
        self.paths.iter().any(|(path, hashes)| hashes.contains(&hash) && matches(glob, path))
    }
}

fn matches(glob: &str, path: &str) -> bool {
    let is_alike = |(wide, narrow): (&str, &str)| wide == "*" || wide.eq_ignore_ascii_case(narrow);
    glob.split('/').count() == path.split('/').count() && glob.split('/').zip(path.split('/')).all(is_alike)
}
