//! The passwords that an operation takes through its security schemes.

use serde_json::Value;

use super::document::{Document, elements, members};
use crate::config::Audit;

/// The names of the headers that hold a password under any of the schemes which `operation` accepts.
pub fn password_headers<'d>(document: &'d Document, operation: &'d Value, audit: &Audit) -> Vec<&'d str> {
    let root = document.root();
    // An operation's own list replaces that of the whole API, also if it is empty.
    let requirements = operation.get("security").unwrap_or(&root["security"]);
    let header_of = |(name, _): (&str, _)| {
        let scheme = root["components"]["securitySchemes"].get(name).or(root["securityDefinitions"].get(name))?;
        let scheme = document.resolve(scheme).ok()?;
        let is =
            |member: &str, wanted: &str| scheme[member].as_str().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        if is("type", "basic") || (is("type", "http") && is("scheme", "basic")) {
            Some("Authorization").filter(|name| !audit.ignores(name))
        } else {
            scheme["name"].as_str().filter(|name| is("type", "apiKey") && is("in", "header") && audit.suspects(name))
        }
    };
    elements(requirements).flat_map(members).filter_map(header_of).collect()
}
