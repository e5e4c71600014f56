//! How a backend may read a request's path.
//!
//! Backends agree on ordinary paths, but decode, split and resolve odd ones in different orders: `/a//../login` is
//! `/login` to one and `/a/login` to another. A rule applies if it matches any of these readings, so that no
//! spelling carries plaintext past it.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use crate::telemetry::log::excerpt;

/// Whether splitting at slashes is all that any backend does to this path.
pub fn is_ordinary(path: &str) -> bool {
    memchr::memchr3(b'%', b';', b'\\', path.as_bytes()).is_none() && !path.contains("/.")
}

pub fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter(|segment| !segment.is_empty())
}

/// The segments of a path that is not ordinary, in each reading.
pub fn readings(path: &str) -> [Vec<String>; 3] {
    let decoded = decode(path);
    [
        // nginx and WSGI servers decode first, so `%2F` separates.
        resolve(decoded.split('/').map(without_parameters).filter(|segment| !segment.is_empty()).map(Cow::from)),
        // Servlet containers split and drop parameters first.
        resolve(path.split('/').map(without_parameters).filter(|segment| !segment.is_empty()).map(decode)),
        // URL parsers, and IIS, take a backslash for a slash, and let `..` cancel an empty segment.
        resolve(decoded.split(['/', '\\']).map(without_parameters).map(Cow::from)),
    ]
}

fn resolve<'a>(segments: impl Iterator<Item = Cow<'a, str>>) -> Vec<String> {
    let mut resolved = Vec::new();
    for segment in segments {
        match &*segment {
            "." => {}
            ".." => drop(resolved.pop()),
            _ => resolved.push(segment.into_owned()),
        }
    }
    resolved.retain(|segment| !segment.is_empty());
    resolved
}

fn decode(text: &str) -> Cow<'_, str> {
    percent_decode_str(text).decode_utf8_lossy()
}

fn without_parameters(segment: &str) -> &str {
    segment.split(';').next().unwrap_or(segment)
}

/// A path up to its first parameter, which may be a session id, and at a length that suits a log line.
pub fn loggable(path: &str) -> &str {
    excerpt(without_parameters(path))
}
