//! Says where a text stops being JSON and what most likely went wrong, without repeating any of it.

use crate::{body::Malformed, text};

pub const ANOTHER_ENCODING: &str =
    "It seems to be in another encoding. Send UTF-8, or name the charset in Content-Type.";

/// `at` is where the parser stopped.
pub fn diagnose(source: &[u8], at: usize) -> Malformed {
    let (before, rest) = source.split_at_checked(at).unwrap_or((source, &[]));
    let starts_like_json = matches!(source[text::start_of_utf8(source)..].trim_ascii_start(), [b'{' | b'[' | b'"', ..]);
    let is_not_a_number = [b"NaN".as_slice(), b"Infinity", b"undefined"].iter().any(|word| rest.starts_with(word));
    let cause = match (before.trim_ascii_end().last(), rest) {
        _ if source.starts_with(b"\x1F\x8B") => "It seems to be compressed. Send it uncompressed.",
        _ if text::sniff(source).0 != encoding_rs::UTF_8 => ANOTHER_ENCODING,
        _ if !starts_like_json && source.contains(&b'=') => "It seems to be a form. Give it a form's Content-Type.",
        (_, []) => "It ends too early. Check that nothing cut it short.",
        (Some(b','), [b'}' | b']', ..]) => "There is a trailing comma. Take it out.",
        (_, [b'\'', ..]) => "JSON has no single quotes. Use double quotes.",
        (_, [b'/', b'/' | b'*', ..]) => "JSON has no comments. Take them out.",
        _ if is_not_a_number => "JSON has no NaN, Infinity or undefined. Send null.",
        (_, [b'\\' | ..b' ', ..]) => {
            "A character there is not escaped as JSON wants. Build the body with a JSON library."
        }
        _ => "A quote, a comma or a bracket is missing or left over. Build the body with a JSON library.",
    };
    Malformed::Json { at, cause }
}
