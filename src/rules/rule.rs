//! One rule of each kind: `[[decrypt]]`, `[[inject]]` and `[[page]]`, which is only a [`Scope`].

use std::fmt;

use http::{HeaderName, Method};
use serde_json::Value;

use super::glob::Glob;
use crate::body::path::JsonPath;

/// Which requests a rule is for.
pub struct Scope {
    pub paths: Vec<Glob>,
    /// `None` stands for all methods.
    pub methods: Option<Vec<Method>>,
    pub preset: Option<&'static str>,
}

pub struct DecryptRule {
    pub scope: Scope,
    pub fields: Vec<JsonPath>,
    /// The headers whose value is a password. In `Authorization` it is the password of the scheme `Basic`.
    pub headers: Vec<HeaderName>,
    /// The headers apply on every method, and not only on those of the scope, since the rule names no `methods`.
    pub headers_on_any_method: bool,
    pub mode: Mode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Enforce,
    /// Plaintext passes too, and is counted.
    Optional,
}

pub struct InjectRule {
    pub scope: Scope,
    pub into: Vec<JsonPath>,
    /// Members and their values, of which an object needs any one. With none, every object will do.
    pub when: Vec<(String, Vec<Value>)>,
}

impl Scope {
    /// Methods compare in any case, since some backends take `post` for `POST`.
    pub fn covers(&self, method: &Method) -> bool {
        let is_listed = |listed: &Method| listed.as_str().eq_ignore_ascii_case(method.as_str());
        self.methods.as_ref().is_none_or(|methods| methods.iter().any(is_listed))
    }
}

impl DecryptRule {
    /// `TRACE` always counts, since its headers are refused: backends send them back.
    pub fn lists_headers_on(&self, method: &Method) -> bool {
        !self.headers.is_empty() && (self.headers_on_any_method || self.scope.covers(method) || is_trace(method))
    }
}

/// Methods compare in any case, as in [`Scope::covers`].
pub fn is_trace(method: &Method) -> bool {
    method.as_str().eq_ignore_ascii_case("TRACE")
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Enforce => "enforce",
            Self::Optional => "optional",
        })
    }
}
