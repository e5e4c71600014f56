use encoding_rs::Encoding;

use super::Malformed;

/// A `Content-Type`, or a `Content-Disposition`, which has the same syntax: a value and its parameters.
#[derive(Clone, Copy, Debug)]
pub struct MediaType<'a> {
    essence: &'a [u8],
    parameters: &'a [u8],
}

impl<'a> MediaType<'a> {
    pub fn new(header: &'a [u8]) -> Self {
        let (essence, parameters) = split_at_any(header, b";");
        Self { essence: essence.trim_ascii(), parameters }
    }

    pub fn is(&self, essence: &str) -> bool {
        self.essence.eq_ignore_ascii_case(essence.as_bytes())
    }

    pub fn is_json(&self) -> bool {
        // With a comma it is a list of types, of which a backend may read any.
        let has_suffix = self.essence.last_chunk::<5>().is_some_and(|end| end.eq_ignore_ascii_case(b"+json"));
        self.is("application/json") || (has_suffix && !self.essence.contains(&b','))
    }

    /// A parameter that stands twice with different values is an error, since parsers differ on which one counts.
    pub fn parameter(&self, name: &str) -> Result<Option<String>, Malformed> {
        Ok(self.parameter_bytes(name)?.map(|value| String::from_utf8_lossy(&value).into_owned()))
    }

    /// The declared charset, or `default`. `None` if it is unknown, or if ASCII means something else in it.
    pub fn charset(&self, default: &'static Encoding) -> Result<Option<&'static Encoding>, Malformed> {
        Ok(match self.parameter_bytes("charset")? {
            Some(label) if !label.is_empty() => Encoding::for_label(&label).filter(|found| found.is_ascii_compatible()),
            _ => Some(default),
        })
    }

    pub(super) fn parameter_bytes(&self, wanted: &str) -> Result<Option<Vec<u8>>, Malformed> {
        let mut found = None;
        let mut rest = self.parameters;
        while let [_, parameter @ ..] = rest {
            let (name, after_name) = split_at_any(parameter, b"=;");
            let Some(value) = after_name.strip_prefix(b"=") else {
                rest = after_name;
                continue;
            };
            let (value, after_value) = take_value(value.trim_ascii_start());
            if name.trim_ascii().eq_ignore_ascii_case(wanted.as_bytes()) {
                if found.as_ref().is_some_and(|first| *first != value) {
                    return Err(Malformed::AmbiguousType);
                }
                found = Some(value);
            }
            rest = split_at_any(after_value, b";").1;
        }
        Ok(found)
    }
}

/// A token or a quoted string, and what follows it.
fn take_value(text: &[u8]) -> (Vec<u8>, &[u8]) {
    let Some(mut rest) = text.strip_prefix(b"\"") else {
        let (token, rest) = split_at_any(text, b";");
        return (token.trim_ascii_end().to_vec(), rest);
    };
    let mut value = Vec::new();
    loop {
        match rest {
            [] => return (value, rest),
            [b'"', after @ ..] => return (value, after),
            [b'\\', byte, after @ ..] | [byte, after @ ..] => {
                value.push(*byte);
                rest = after;
            }
        }
    }
}

fn split_at_any<'a>(text: &'a [u8], marks: &[u8]) -> (&'a [u8], &'a [u8]) {
    text.split_at(text.iter().position(|byte| marks.contains(byte)).unwrap_or(text.len()))
}
