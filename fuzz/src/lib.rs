//! What several fuzz targets share.

mod growth;

pub use growth::{fuzz, fuzz_text};
use sealgate::internals::{Format, JsonPath, MediaType, is_password_name};

/// Splits an input at its first line end, so that it stays readable and seeds are easy to write.
pub fn first_line(input: &[u8]) -> (String, &[u8]) {
    let mut pieces = input.splitn(2, |&byte| byte == b'\n');
    (String::from_utf8_lossy(pieces.next().unwrap_or_default()).into_owned(), pieces.next().unwrap_or_default())
}

/// Puts `text` into each field called `password`, and returns the new body with the names of all fields.
pub fn splice(content_type: &[u8], body: &[u8], text: &str) -> Option<(Vec<u8>, Vec<String>)> {
    let format = Format::of(&MediaType::new(content_type)).ok()??;
    let (mut slots, mut names) = (Vec::new(), Vec::new());
    let scanned = format.scan(body, &[&JsonPath::field("password").ok()?], "unwanted", &mut |field| {
        // The audit does this, and it must be as cheap as the scan.
        std::hint::black_box(is_password_name(field.name));
        names.push(field.name.to_owned());
        slots.extend(field.listed.map(|_| field.slot));
        false
    });
    let mut edits = scanned.ok()?;
    for slot in &slots {
        format.fill(slot, text, None, &mut edits).ok()?;
    }
    Some((edits.apply(body), names))
}
