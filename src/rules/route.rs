//! The rules that apply to one request, and what they say about its fields.

use http::HeaderName;

use super::rule::{DecryptRule, InjectRule, Mode};
use crate::body::path::{Case, JsonPath, Selector};

/// The rules that a request's method and path match.
pub struct Route<'r> {
    /// The glob of the first rule that applies: the `route` label of metrics.
    pub label: &'r str,
    /// The decrypt rules for this method and path, in order.
    pub decrypt: Vec<&'r DecryptRule>,
    pub inject: Option<&'r InjectRule>,
    pub page: bool,
    /// The decrypt rules whose headers apply to this method and path, in order.
    pub(super) header_rules: Vec<&'r DecryptRule>,
    /// The decrypt rules for this path but other methods. They still guard the query string.
    pub(super) other_methods: Vec<&'r DecryptRule>,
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

    /// Whether the body must be read whole, since a rule lists fields in it.
    pub fn lists_fields(&self) -> bool {
        self.fields().next().is_some()
    }

    pub fn lists_headers(&self) -> bool {
        !self.header_rules.is_empty()
    }

    /// The mode of a header, if it is listed. CGI and WSGI backends read `X_Password` as `X-Password`, so we do too.
    pub fn header_mode(&self, name: &HeaderName) -> Option<Mode> {
        let is_listed = |listed: &HeaderName| with_hyphens(listed).eq(with_hyphens(name));
        self.header_rules.iter().find(|rule| rule.headers.iter().any(is_listed)).map(|rule| rule.mode)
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

    pub(super) fn unmatched() -> Self {
        Self {
            label: Self::UNMATCHED,
            decrypt: Vec::new(),
            inject: None,
            page: false,
            header_rules: Vec::new(),
            other_methods: Vec::new(),
        }
    }
}

fn with_hyphens(name: &HeaderName) -> impl Iterator<Item = u8> {
    name.as_str().bytes().map(|byte| if byte == b'_' { b'-' } else { byte })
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
