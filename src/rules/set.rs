//! All rules in force, with an index that finds those of a request.

use http::Method;
use smallvec::SmallVec;

use super::{
    glob::GlobSet,
    request_path,
    route::Route,
    rule::{DecryptRule, InjectRule, Scope},
};

/// The rules in force, in order: the user's own, then the presets'.
pub struct Rules {
    pub decrypt: Vec<DecryptRule>,
    pub inject: Vec<InjectRule>,
    pub page: Vec<Scope>,
    index: GlobSet<Target>,
}

/// One glob of one rule. The order is that of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Target {
    kind: Kind,
    rule: usize,
    glob: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Decrypt,
    Inject,
    Page,
}

impl Rules {
    pub fn new(decrypt: Vec<DecryptRule>, inject: Vec<InjectRule>, page: Vec<Scope>) -> Self {
        let mut rules = Self { decrypt, inject, page, index: GlobSet::new() };
        rules.build_index();
        rules
    }

    /// `path` is as the client sent it, without the query.
    pub fn route(&self, method: &Method, path: &str) -> Route<'_> {
        let mut targets = SmallVec::<[Target; 4]>::new();
        if request_path::is_ordinary(path) {
            targets.extend(self.index.matches(request_path::segments(path)));
        } else {
            for reading in request_path::readings(path) {
                targets.extend(self.index.matches(reading.iter().map(String::as_str)));
            }
        }
        targets.sort_unstable();
        targets.dedup_by_key(|target| (target.kind, target.rule));

        let mut route = Route::unmatched();
        let mut label = None;
        for Target { kind, rule, glob } in targets {
            let scope = self.scope(kind, rule);
            let mut applies = scope.covers(method);
            match (kind, applies) {
                (Kind::Decrypt, true) => route.decrypt.push(&self.decrypt[rule]),
                (Kind::Decrypt, false) => route.other_methods.push(&self.decrypt[rule]),
                (Kind::Inject, true) => route.inject = route.inject.or(Some(&self.inject[rule])),
                (Kind::Inject, false) => {}
                (Kind::Page, _) => route.page = true,
            }
            if kind == Kind::Decrypt && self.decrypt[rule].lists_headers_on(method) {
                route.header_rules.push(&self.decrypt[rule]);
                applies = true;
            }
            label = label.or(applies.then(|| scope.paths[glob].as_str()));
        }
        Route { label: label.unwrap_or(route.label), ..route }
    }

    fn build_index(&mut self) {
        let counts =
            [(Kind::Decrypt, self.decrypt.len()), (Kind::Inject, self.inject.len()), (Kind::Page, self.page.len())];
        for (kind, count) in counts {
            for rule in 0..count {
                for (glob, path) in self.scope(kind, rule).paths.clone().iter().enumerate() {
                    self.index.insert(path, Target { kind, rule, glob });
                }
            }
        }
    }

    fn scope(&self, kind: Kind, rule: usize) -> &Scope {
        match kind {
            Kind::Decrypt => &self.decrypt[rule].scope,
            Kind::Inject => &self.inject[rule].scope,
            Kind::Page => &self.page[rule],
        }
    }
}
