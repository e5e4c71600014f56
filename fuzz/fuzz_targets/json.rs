//! A password on the first line, then a body. We and serde_json find the same texts valid, and a splice keeps them so.

#![no_main]

use sealgate::internals::Document;
use sealgate_fuzz::{first_line, splice};

fn is_valid(json: &[u8]) -> bool {
    serde_json::from_slice::<serde::de::IgnoredAny>(json.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(json)).is_ok()
}

fn check(input: &[u8]) {
    let (password, body) = first_line(input);
    assert_eq!(Document::parse(body, usize::MAX).is_ok(), is_valid(body));
    if let Some((spliced, _)) = splice(b"application/json", body, &password) {
        assert!(is_valid(&spliced));
        if let Ok(serde_json::Value::Object(members)) = serde_json::from_slice(&spliced) {
            assert!(
                members.get("password").is_none_or(|value| *value == password) && !members.contains_key("unwanted")
            );
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz(input, check));
