//! Which rules apply to a request.

use http::Method;
use smallvec::SmallVec;

use super::{
    request_path,
    rules::{DecryptRule, InjectRule, Mode, Rules, Scope},
};
use crate::body::path::{Case, JsonPath, Selector};

/// The rules that a request's method and path match.
pub struct Route<'r> {
    /// The glob of the first rule that applies: the `route` label of metrics.
    pub label: &'r str,
    /// The decrypt rules for this method and path, in order.
    pub decrypt: Vec<&'r DecryptRule>,
    pub inject: Option<&'r InjectRule>,
    pub page: bool,
    /// The decrypt rules for this path but other methods. They still guard the query string.
    other_methods: Vec<&'r DecryptRule>,
}

/// One glob of one rule. The order is that of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Target {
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
            match (kind, scope.covers(method)) {
                (Kind::Decrypt, true) => route.decrypt.push(&self.decrypt[rule]),
                (Kind::Decrypt, false) => route.other_methods.push(&self.decrypt[rule]),
                (Kind::Inject, true) => route.inject = route.inject.or(Some(&self.inject[rule])),
                (Kind::Inject, false) => {}
                (Kind::Page, _) => route.page = true,
            }
            label = label.or(scope.covers(method).then(|| scope.paths[glob].as_str()));
        }
        Route { label: label.unwrap_or(route.label), ..route }
    }

    pub(super) fn build_index(&mut self) {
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

impl<'r> Route<'r> {
    /// The label of requests that no rule matches.
    pub const UNMATCHED: &'static str = "other";

    /// The listed fields with their modes. Where several list one value, the first counts.
    pub fn fields(&self) -> impl Iterator<Item = (&'r JsonPath, Mode)> {
        fields_of(&self.decrypt)
    }

    /// Whether any field is enforced, and not made optional by an earlier rule.
    pub fn is_enforced(&self) -> bool {
        let is_shadowed = |position, field| self.fields().take(position).any(|(earlier, _)| lists_all(earlier, field));
        self.fields()
            .enumerate()
            .any(|(position, (field, mode))| mode == Mode::Enforce && !is_shadowed(position, field))
    }

    /// Whether a decrypt rule names this path, for whatever method.
    pub fn guards_query(&self) -> bool {
        !self.decrypt.is_empty() || !self.other_methods.is_empty()
    }

    /// The mode of a query parameter, if it is listed.
    pub fn query_mode(&self, name: &str) -> Option<Mode> {
        let mut fields = self.fields().chain(fields_of(&self.other_methods));
        fields.find(|(field, _)| field.lists_form_field(name)).map(|(_, mode)| mode)
    }

    fn unmatched() -> Self {
        Self { label: Self::UNMATCHED, decrypt: Vec::new(), inject: None, page: false, other_methods: Vec::new() }
    }
}

fn fields_of<'r>(rules: &[&'r DecryptRule]) -> impl Iterator<Item = (&'r JsonPath, Mode)> {
    rules.iter().flat_map(|&rule| rule.fields.iter().map(|field| (field, rule.mode)))
}

/// Whether `earlier` plainly lists all that `later` does.
fn lists_all(earlier: &JsonPath, later: &JsonPath) -> bool {
    let same = |pair: (&Selector, &Selector)| match pair {
        (Selector::Name(one), Selector::Name(other)) => Case::Any.equal(one, other),
        (one, other) => one == other,
    };
    earlier.steps.len() == later.steps.len()
        && earlier.steps.iter().zip(&later.steps).all(|(wide, narrow)| {
            (wide.descend || !narrow.descend)
                && narrow.select.iter().all(|selector| wide.select.iter().any(|listed| same((listed, selector))))
        })
}
