//! The findings, as TOML: rules with comments, so that all of the output can be pasted into the settings.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::{self, Display, Formatter},
};

use super::coverage::{Coverage, Fields};
use super::operations::Carrier;
use crate::coverage::toml::{self, counted, list, paths};

pub struct Report {
    pub(super) operations: Vec<Coverage>,
    /// Why whole paths could not be checked.
    pub(super) gaps: Vec<String>,
}

impl Report {
    /// All was checked, and no further rule would help.
    pub fn passes(&self) -> bool {
        self.gaps.is_empty() && self.unlisted() == 0 && self.operations.iter().all(|each| each.gaps.is_empty())
    }

    fn unlisted(&self) -> usize {
        self.operations.iter().map(|each| each.unlisted.len() + each.unlisted_headers.len()).sum()
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let unlisted = self.unlisted();
        let checked = counted(self.operations.len(), "operation");
        comment(f, &format!("Found {} without a rule, in {checked}.", counted(unlisted, "password field")))?;
        if unlisted > 0 {
            comment(f, "Add the rules below to the settings. Put names that hold no password in audit.ignore.")?;
        }
        for gap in &self.gaps {
            comment(f, &format!("Not checked: {gap}"))?;
        }
        for operation in &self.operations {
            for gap in &operation.gaps {
                comment(f, &format!("Not checked in full: {}: {gap}", title(operation)))?;
            }
            for field in described(&operation.out_of_reach) {
                comment(f, &format!("Warning: {} takes {field}, which no rule can cover.", title(operation)))?;
            }
        }
        // A security scheme may apply to hundreds of operations, so those that lack only its header share a rule.
        let mut by_headers: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for operation in &self.operations {
            if !operation.unlisted.is_empty() {
                rule(f, operation)?;
            } else if !operation.unlisted_headers.is_empty() {
                by_headers.entry(&operation.unlisted_headers).or_default().push(operation);
            }
        }
        by_headers.iter().try_for_each(|(headers, operations)| header_rule(f, headers, operations))
    }
}

fn rule(f: &mut Formatter<'_>, operation: &Coverage) -> fmt::Result {
    let fields = &operation.unlisted;
    writeln!(f)?;
    for field in described(fields) {
        comment(f, &format!("{} takes {field}", title(operation)))?;
    }
    let comes_in = |carrier| fields.values().any(|carriers| carriers.contains(&carrier));
    if comes_in(Carrier::Query) {
        comment(f, "This rule refuses a password in the query string. Move it to the body first.")?;
    }
    if comes_in(Carrier::OtherBody) {
        comment(f, "This rule refuses bodies that are not JSON, a form or multipart.")?;
    }
    if fields.keys().any(|field| field.starts_with('$') && (field.contains("..") || field.contains(".*"))) {
        comment(f, "`..` and `.*` take every field that fits. Check that all of those are passwords.")?;
    }
    describe_headers(f, &operation.unlisted_headers, &[operation])?;
    let (path, method) = (paths(&operation.globs), &operation.method);
    writeln!(f, "[[decrypt]]\npath = {path}\nmethods = [\"{method}\"]\nfields = {}", list(fields.keys()))?;
    if operation.unlisted_headers.is_empty() {
        return Ok(());
    }
    writeln!(f, "headers = {}", list(&operation.unlisted_headers))
}

/// It names no methods, and so applies on all.
fn header_rule(f: &mut Formatter<'_>, headers: &BTreeSet<String>, operations: &[&Coverage]) -> fmt::Result {
    writeln!(f)?;
    describe_headers(f, headers, operations)?;
    let path = paths(operations.iter().flat_map(|operation| &operation.globs).collect::<BTreeSet<_>>());
    writeln!(f, "[[decrypt]]\npath = {path}\nheaders = {}", list(headers))
}

fn describe_headers(f: &mut Formatter<'_>, headers: &BTreeSet<String>, operations: &[&Coverage]) -> fmt::Result {
    let subject = match operations {
        [] => return Ok(()),
        [only] => format!("{} takes", title(only)),
        [first, others @ ..] => format!("{} and {} take", title(first), counted(others.len(), "other operation")),
    };
    for name in headers {
        comment(f, &format!("{subject} {name} (header)"))?;
        if name.eq_ignore_ascii_case("authorization") {
            comment(f, "This rule refuses Basic from programs that do not seal, and from the browser's own dialog.")?;
        }
    }
    Ok(())
}

fn title(operation: &Coverage) -> String {
    format!("{} {}", operation.method, operation.template)
}

fn described(fields: &Fields) -> impl Iterator<Item = String> {
    fields.iter().map(|(field, carriers)| {
        let carriers: Vec<_> = carriers.iter().map(|carrier| carrier.name()).collect();
        format!("{field} ({})", carriers.join(", "))
    })
}

fn comment(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    writeln!(f, "{}", toml::comment(text))
}
