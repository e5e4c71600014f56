//! Finding the password routes that no rule covers.

mod learn;
mod openapi_files;
mod openapi_headers;
mod openapi_rules;
mod openapi_schemas;

use std::fs;
use std::path::Path;

use figment::providers::{Format, Toml};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::support::{Finished, run, sealgate};

/// Settings need one rule.
const UNRELATED_RULE: &str = "[[decrypt]]\npath = '/unrelated'\nfields = ['password']\n";

/// `settings` is TOML with tables only.
fn check(description: &Path, settings: &str) -> Finished {
    let config = file(format!("upstream.url = 'http://127.0.0.1:9'\n{UNRELATED_RULE}{settings}"));
    run(sealgate(&["check", "--config"]).arg(config.path()).arg("--openapi").arg(description), "")
}

/// The printed rules, as `METHOD path,path field,field header,header`, less what a rule does not have.
/// Asserts the exit status, before and after they are pasted.
#[track_caller]
fn proposed(description: &Path, settings: &str) -> Vec<String> {
    let first = check(description, settings);
    let printed: Value = Toml::from_str(&first.stdout).unwrap();
    let joined = |value: &Value| match value {
        Value::Array(texts) => texts.iter().map(|text| text.as_str().unwrap()).collect::<Vec<_>>().join(","),
        text => text.as_str().unwrap().to_owned(),
    };
    let summary = |rule: &Value| {
        let keys = ["methods", "path", "fields", "headers"];
        keys.iter().filter_map(|key| rule.get(key)).map(joined).collect::<Vec<_>>().join(" ")
    };
    let rules: Vec<_> = printed["decrypt"].as_array().into_iter().flatten().map(summary).collect();
    let pasted = format!("{settings}\n{}", first.exits(i32::from(!rules.is_empty())).stdout);
    check(description, &pasted).exits(0);
    rules
}

fn file(content: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, content).unwrap();
    file
}

fn api(paths: Value, schemas: Value) -> NamedTempFile {
    file(json!({ "openapi": "3.1.0", "paths": paths, "components": { "schemas": schemas } }).to_string())
}

/// A path with one operation.
fn post(media_type: &str, schema: Value) -> Value {
    json!({ "post": { "requestBody": { "content": { media_type: { "schema": schema } } } } })
}

fn object(properties: Value) -> Value {
    json!({ "type": "object", "properties": properties })
}

fn named(schema: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{schema}") })
}
