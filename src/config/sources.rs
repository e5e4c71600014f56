//! Where settings come from: a file, then variables, then flags. Each value remembers its source for error messages.

use std::path::{Path, PathBuf};

use figment::{
    Figment, Metadata, Profile, Provider,
    providers::{Env, Format, Toml},
    util::nest,
    value::{Dict, Map, Value},
};

use super::problems::Problems;
use crate::text;

#[derive(Clone, Default)]
pub struct Sources {
    file: Option<PathBuf>,
    variables: bool,
    overrides: Vec<Layer>,
}

impl Sources {
    /// An optional file, and the process's `SEALGATE_` variables.
    pub fn new(file: Option<PathBuf>) -> Self {
        Self { file, variables: true, overrides: Vec::new() }
    }

    /// Settings that are built in, and that no variable changes.
    pub fn built_in(name: &str, toml: &str) -> Result<Self, Problems> {
        Ok(Self { overrides: vec![Layer::toml(name, toml)?], ..Self::default() })
    }

    /// Lets a flag, if it was given, override the setting `key`.
    pub fn flag(mut self, flag: &str, key: &str, value: Option<impl Into<Value>>) -> Self {
        self.overrides.extend(value.map(|value| Layer::single(format!("flag {flag}"), key, value.into())));
        self
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The setting `key` as it was written, if any source has it.
    pub fn written(&self, key: &str) -> Option<serde_json::Value> {
        self.merge().ok()?.extract_inner(key).ok()
    }

    /// Where relative paths start.
    pub(super) fn folder(&self) -> &Path {
        self.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    pub(super) fn merge(&self) -> Result<Figment, Problems> {
        let file = self.file.as_deref().map(Layer::file).transpose()?;
        let variables = self.variables.then(variables).unwrap_or_default();
        Ok(file.into_iter().chain(variables).chain(self.overrides.clone()).fold(Figment::new(), Figment::merge))
    }
}

/// How the name of a source starts when it is a variable.
pub(super) const VARIABLE: &str = "variable ";

/// A layer per variable, so that a message can name the very one.
fn variables() -> Vec<Layer> {
    const PREFIX: &str = "SEALGATE_";
    let layer = |(suffix, text): (figment::value::Uncased, String)| {
        let name = format!("{PREFIX}{suffix}");
        // Kubernetes makes these for a Service named sealgate.
        let is_service_link = !name.contains("__") && (name.contains("_SERVICE_") || name.contains("_PORT"));
        if is_service_link || suffix == "CONFIG" {
            return None;
        }
        // Anything but a list or a table stays text: an id like 007 is no number.
        let structured = text.starts_with(['[', '{']).then(|| text.parse().ok()).flatten();
        let key = suffix.as_str().to_ascii_lowercase().replace("__", ".");
        Some(Layer::single(format!("{VARIABLE}{name}"), &key, structured.unwrap_or(text.into())))
    };
    Env::prefixed(PREFIX).lowercase(false).iter().filter_map(layer).collect()
}

#[derive(Clone)]
struct Layer {
    name: String,
    settings: Dict,
}

impl Layer {
    fn file(path: &Path) -> Result<Self, Problems> {
        let name = path.display().to_string();
        let toml = text::read(path).map_err(|cause| Problems::one(format!("{name}: {cause}")))?;
        Self::toml(&name, &toml)
    }

    fn toml(name: &str, toml: &str) -> Result<Self, Problems> {
        // The parser's own report quotes the line, which may hold a password.
        let settings = Toml::from_str(toml).map_err(|error| {
            let before = toml.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
            let (line, column) =
                (before.split('\n').count(), before.chars().rev().take_while(|&c| c != '\n').count() + 1);
            // An editor shows neither of these.
            let cause = match toml[before.len()..].chars().next() {
                Some('\r') if !toml.contains('\n') => {
                    "a line ends in a bare carriage return; save the file with LF or CRLF".to_owned()
                }
                Some('\u{A0}') => "a no-break space; type an ordinary one".to_owned(),
                _ => error.message().trim().replace('\n', "; "),
            };
            Problems::one(format!("{name}, line {line}, column {column}: not valid TOML: {cause}"))
        })?;
        Ok(Self { name: name.to_owned(), settings })
    }

    fn single(name: String, key: &str, value: Value) -> Self {
        let settings = nest(key, value).into_dict().unwrap_or_else(|| Dict::from([(key.to_owned(), "".into())]));
        Self { name, settings }
    }
}

impl Provider for Layer {
    fn metadata(&self) -> Metadata {
        Metadata::named(self.name.clone())
    }

    fn data(&self) -> Result<Map<Profile, Dict>, figment::Error> {
        Ok(Profile::Default.collect(self.settings.clone()))
    }
}
