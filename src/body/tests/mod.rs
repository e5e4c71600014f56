//! Our parsers against independent ones: serde_json, serde_json_path, form_urlencoded and multer.

mod flat;
mod json;
mod path;
mod split;

use proptest::prelude::*;
use serde_json::Value;

use super::{Format, Malformed, MediaType, path::JsonPath};

/// Text that is rich in what each body type has to escape.
const AWKWARD: &str = "(?s)([\"\\\\&=+%\r\n\u{0} ä🔐-]|.){0,20}";

/// Puts `password` into each field that `listed` names, as the proxy does.
fn splice(content_type: &str, body: &[u8], listed: &str, password: &str) -> Result<Vec<u8>, Malformed> {
    let format = Format::of(&MediaType::new(content_type.as_bytes()))?.unwrap();
    let mut slots = Vec::new();
    let mut edits = format.scan(body, &[&JsonPath::field(listed).unwrap()], "unwanted", &mut |field| {
        slots.extend(field.listed.map(|_| field.slot));
        false
    })?;
    for slot in &slots {
        format.fill(slot, password, None, &mut edits)?;
    }
    Ok(edits.apply(body))
}

/// Documents whose member names come from `names`, so that paths often hit.
fn document(names: &'static str) -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        (-2..3).prop_map(Value::from),
        (-1e30..1e30).prop_map(|number: f64| Value::from(number as f32)),
        "[ab]".prop_map(Value::from),
        AWKWARD.prop_map(Value::from),
    ];
    leaf.prop_recursive(4, 40, 5, move |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..5).prop_map(Value::from),
            prop::collection::vec((names, inner), 0..5).prop_map(Value::from_iter),
        ]
    })
}

fn write(value: &Value, pretty: bool) -> String {
    if pretty { format!("{value:#}") } else { value.to_string() }
}
