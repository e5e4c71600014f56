//! Tells a password from the many fields that only have to do with one, whose rule would refuse good requests.

use std::{collections::HashMap, ptr};

use serde_json::Value;

use super::document::{Document, elements};

/// The formats of strings that nobody chooses freely.
const OTHER_FORMATS: &str = "binary date date-span date-time decimal double duration email float guid hostname \
                             idn-email idn-hostname int32 int64 ipv4 ipv6 iri iri-reference json-pointer regex time \
                             uri uri-reference uri-template url uuid";

const OTHER_TYPES: [&str; 7] = ["array", "boolean", "file", "integer", "null", "number", "object"];

/// The last words of names such as `changePasswordId`, `password_reset_url` and `password_attribute`.
const OTHER_SUBJECTS: &str =
    "algorithm attribute claim field file id ids link path pattern policy salt template uri url";

/// A schema that is nested deeper in `allOf`, `oneOf` and `$ref` is taken to allow a password.
const MOST_DEPTH: usize = 128;

/// Whether a name that has a password's word in it ends by saying that it stands for something else.
pub fn names_something_else(name: &str) -> bool {
    let is_last_word = |word: &str| {
        let Some((before, end)) = name.len().checked_sub(word.len()).and_then(|at| name.split_at_checked(at)) else {
            return false;
        };
        let starts_word = end.starts_with(char::is_uppercase) || !before.ends_with(char::is_alphabetic);
        starts_word && end.eq_ignore_ascii_case(word)
    };
    OTHER_SUBJECTS.split(' ').any(is_last_word)
}

/// Answers whether schemas allow text that a person chooses, and remembers the answers.
pub struct FreeText<'d> {
    document: &'d Document,
    known: HashMap<*const Value, bool>,
}

impl<'d> FreeText<'d> {
    pub fn new(document: &'d Document) -> Self {
        Self { document, known: HashMap::new() }
    }

    pub fn is_allowed_by(&mut self, schema: &'d Value) -> bool {
        self.is_allowed_at(schema, 0)
    }

    /// The schema itself must allow it, and so must all of its `allOf`, and one of its alternatives.
    fn is_allowed_at(&mut self, schema: &'d Value, depth: usize) -> bool {
        if let Some(&known) = self.known.get(&ptr::from_ref(schema)) {
            return known;
        }
        if depth > MOST_DEPTH {
            return true;
        }
        // A schema that leads back to itself says nothing new there.
        self.known.insert(ptr::from_ref(schema), true);
        let target = schema["$ref"].as_str().and_then(|reference| self.document.target(reference).ok());
        let mut allows = |other| self.is_allowed_at(other, depth + 1);
        let is_allowed = !rules_out_free_text(schema)
            && target.into_iter().chain(elements(&schema["allOf"])).all(&mut allows)
            && [&schema["oneOf"], &schema["anyOf"]]
                .into_iter()
                .all(|alternatives| alternatives.get(0).is_none() || elements(alternatives).any(&mut allows));
        self.known.insert(ptr::from_ref(schema), is_allowed);
        is_allowed
    }
}

fn rules_out_free_text(schema: &Value) -> bool {
    let format = schema["format"].as_str().unwrap_or_default().trim();
    is_string(schema) == Some(false)
        || schema["enum"].get(0).is_some()
        || schema.get("const").is_some()
        || OTHER_FORMATS.split(' ').any(|other| format.eq_ignore_ascii_case(other))
}

/// `None` if the schema does not say. A type that does not exist, such as `String`, must not hide a password.
pub fn is_string(schema: &Value) -> Option<bool> {
    let is_text = |kind: &str| !OTHER_TYPES.contains(&kind);
    match &schema["type"] {
        Value::String(kind) => Some(is_text(kind)),
        Value::Array(kinds) => Some(kinds.iter().filter_map(Value::as_str).any(is_text)),
        _ => {
            ["properties", "items", "enum", "const"].into_iter().find_map(|keyword| schema.get(keyword)).map(|_| false)
        }
    }
}
