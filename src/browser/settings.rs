//! The decrypt rules, as the script is told them.

use http::{HeaderName, Method};
use serde_json::{Value, json};

use crate::rules::{DecryptRule, Glob, Mode, Rules, Segment};

/// The script's settings. `prefix` is that of our own routes.
pub fn describe(rules: &Rules, prefix: &str) -> Value {
    let rules: Vec<Value> = rules.decrypt.iter().map(describe_rule).collect();
    json!({ "challenge": format!("{prefix}/challenge"), "rules": rules })
}

/// As `Rule` in the script's types.
fn describe_rule(rule: &DecryptRule) -> Value {
    let paths: Vec<String> = rule.scope.paths.iter().map(pattern).collect();
    let methods: Vec<&str> = rule.scope.methods.iter().flatten().map(Method::as_str).collect();
    let headers: Vec<&str> = rule.headers.iter().map(HeaderName::as_str).collect();
    json!({
        "path": paths.join("|"),
        "methods": methods,
        "fields": rule.fields,
        "headers": headers,
        "headersOnAnyMethod": rule.headers_on_any_method,
        "enforced": rule.mode == Mode::Enforce,
    })
}

fn pattern(glob: &Glob) -> String {
    let pieces = glob.segments.iter().map(|segment| match segment {
        Segment::Literal(literal) => format!("/{}", literal.chars().flat_map(escape).collect::<String>()),
        Segment::One => "/[^/]+".to_owned(),
        Segment::Many => "(/.+)?".to_owned(),
    });
    pieces.collect()
}

/// For a JavaScript regular expression, outside a class.
fn escape(character: char) -> impl Iterator<Item = char> {
    r"\^$.*+?()[]{}|".contains(character).then_some('\\').into_iter().chain([character])
}
