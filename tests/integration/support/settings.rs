//! A test's few lines of TOML, merged over defaults.

use figment::providers::{Format, Toml};
use serde_json::Value;

/// Tables merge; any other value of `changes`, a list too, replaces the one in `base`.
pub fn merged(base: &str, changes: &str) -> String {
    let mut settings = parse(base);
    merge(&mut settings, parse(changes));
    settings.as_object().unwrap().iter().map(|(key, value)| format!("{key} = {}\n", inline(value))).collect()
}

fn parse(toml: &str) -> Value {
    Toml::from_str(toml).unwrap_or_else(|error| panic!("the test's settings are not TOML: {error}"))
}

fn merge(base: &mut Value, changes: Value) {
    match (base, changes) {
        (Value::Object(base), Value::Object(changes)) => {
            for (key, value) in changes {
                merge(base.entry(key).or_insert(Value::Null), value);
            }
        }
        (base, changes) => *base = changes,
    }
}

fn inline(value: &Value) -> String {
    match value {
        Value::Object(table) => {
            let entries: Vec<_> = table.iter().map(|(key, value)| format!("{key:?} = {}", inline(value))).collect();
            format!("{{ {} }}", entries.join(", "))
        }
        Value::Array(list) => format!("[{}]", list.iter().map(inline).collect::<Vec<_>>().join(", ")),
        scalar => scalar.to_string(),
    }
}
