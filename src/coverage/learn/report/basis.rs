//! The settings that a session started from, as far as its output depends on them.

use std::path::PathBuf;

use serde_json::Value;

use crate::config::{Settings, Sources};

pub struct Basis {
    /// With a file, the output is only what has to be appended to it.
    pub file: Option<PathBuf>,
    /// The settings that complete output has to repeat, as flags or variables gave them.
    pub upstream: Option<Value>,
    pub presets: Option<Value>,
    pub has_decrypt_rule: bool,
    pub has_page_rule: bool,
}

impl Basis {
    pub fn of(settings: &Settings, sources: &Sources) -> Self {
        let rules = settings.proxy.as_ref().map(|proxy| &proxy.policy.rules);
        Self {
            file: sources.file().map(PathBuf::from),
            upstream: sources.written("upstream.url"),
            presets: sources.written("presets"),
            has_decrypt_rule: rules.is_some_and(|rules| !rules.decrypt.is_empty()),
            has_page_rule: rules.is_some_and(|rules| !rules.page.is_empty()),
        }
    }
}
