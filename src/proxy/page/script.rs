//! The script for a set of rules, and its route.

use http::header::{CACHE_CONTROL, CONTENT_ENCODING, ETAG, VARY};
use http::{HeaderValue, Method, Request, Response};
use serde_json::{Value, json};

use super::caching::Conditions;
use crate::browser::Script;
use crate::config::{DecryptRule, Glob, Mode, Policy, Segment};
use crate::proxy::pipeline::Exchange;
use crate::proxy::{Body, coding};

pub fn script_for(policy: &Policy) -> Script {
    let rules: Vec<Value> = policy.rules.decrypt.iter().map(describe).collect();
    Script::new(&json!({ "challenge": format!("{}/challenge", policy.prefix), "rules": rules }))
}

impl Exchange<'_> {
    pub fn serve_script<B>(&self, request: &Request<B>) -> Response<Body> {
        let script = &self.snapshot.script;
        let gzip = coding::takes_gzip(request.headers());
        let body = if gzip { &script.gzipped } else { &script.text };
        let mut response = self.own_response("text/javascript; charset=utf-8", body.clone().into());

        // During an upgrade a page may name the version of another replica, which this text must not be cached as.
        let is_current = request.uri().query().and_then(|query| query.strip_prefix("v=")) == Some(&script.version);
        let caching = if is_current { "public, max-age=31536000, immutable" } else { "no-cache" };
        let headers = response.headers_mut();
        headers.insert(CACHE_CONTROL, HeaderValue::from_static(caching));
        headers.append(VARY, HeaderValue::from_static("accept-encoding"));
        headers.extend(HeaderValue::try_from(format!("W/\"{}\"", script.version)).map(|tag| (ETAG, tag)));
        headers.extend(gzip.then_some((CONTENT_ENCODING, HeaderValue::from_static("gzip"))));
        Conditions::of(request.headers()).apply(response)
    }
}

/// As `Rule` in the script's types.
fn describe(rule: &DecryptRule) -> Value {
    let paths: Vec<String> = rule.scope.paths.iter().map(pattern).collect();
    let methods: Vec<&str> = rule.scope.methods.iter().flatten().map(Method::as_str).collect();
    let enforced = rule.mode == Mode::Enforce;
    json!({ "path": paths.join("|"), "methods": methods, "fields": rule.fields, "enforced": enforced })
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
