//! The findings, as TOML: rules with comments, so that all of the output can be pasted into the settings.

use std::fmt::{self, Display, Formatter};

use super::coverage::{Coverage, Fields};
use crate::coverage::toml::{self, counted, list, quoted};
use super::operations::Carrier;

pub struct Report {
    pub(super) operations: Vec<Coverage>,
    /// Why whole paths could not be checked.
    pub(super) gaps: Vec<String>,
}

impl Report {
    /// All was checked, and no further rule would help.
    pub fn passes(&self) -> bool {
        self.gaps.is_empty() && self.operations.iter().all(|each| each.unlisted.is_empty() && each.gaps.is_empty())
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let unlisted = self.operations.iter().map(|operation| operation.unlisted.len()).sum();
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
        self.operations.iter().filter(|operation| !operation.unlisted.is_empty()).try_for_each(|each| rule(f, each))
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
    let path = match operation.globs.first() {
        Some(only) if operation.globs.len() == 1 => quoted(only, '"'),
        _ => list(operation.globs.iter()),
    };
    writeln!(f, "[[decrypt]]\npath = {path}\nmethods = [\"{}\"]\nfields = {}", operation.method, list(fields.keys()))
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
