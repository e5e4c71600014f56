//! From a request's path to the glob that a person would write for it.

use http::Method;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::ids;
use crate::coverage::learn::{finding::Endpoint, search::Probe};

/// The rest of a longer path becomes `**`.
const MOST_SEGMENTS: usize = 32;

/// What would mean something else in a glob, or to a terminal. All that is not ASCII is escaped too.
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'*').add(b'{').add(b'}').add(b'?').add(b'#');

pub fn endpoint(probe: &Probe, method: &Method, path: &str) -> Endpoint {
    let is_shown = !probe.is_in_name(method.as_str()) && !ids::is_in_name(method.as_str());
    Endpoint {
        method: if is_shown { method.as_str().to_ascii_uppercase() } else { "*".into() },
        glob: glob(probe, path),
    }
}

/// Puts `*` for the user's name in a glob such as `/users/bob/password`.
pub fn without_user(glob: &str, user: &str) -> String {
    let is_list_of_users = |segment: &str| {
        ["user", "account", "member", "people"].iter().any(|word| segment.to_ascii_lowercase().starts_with(word))
    };
    let mut segments: Vec<_> = glob.split('/').collect();
    for at in 1..segments.len() {
        if is_list_of_users(segments[at - 1]) && percent_decode_str(segments[at]).eq(user.bytes()) {
            segments[at] = "*";
        }
    }
    segments.join("/")
}

fn glob(probe: &Probe, path: &str) -> String {
    let mut segments = resolved(path);
    // A password, and its base64, may have slashes, so all that follows the probe's start is taken for a part of it.
    let checked = segments.len().min(MOST_SEGMENTS);
    let has_probe = |range: &[&str]| probe.is_in(range.join("/"));
    let probe_end = has_probe(&segments[..checked]).then(|| (1..=checked).find(|&end| has_probe(&segments[..end])));
    let probe_start = probe_end.flatten().and_then(|end| (0..end).rfind(|&start| has_probe(&segments[start..end])));
    let shown = probe_start.unwrap_or(checked);
    let rest = match segments.len() - shown {
        0 => None,
        1 => Some("*".to_owned()),
        _ => Some("**".to_owned()),
    };
    segments.truncate(shown);
    let written = segments.into_iter().map(|segment| {
        let decoded = percent_decode_str(segment).decode_utf8_lossy();
        if ids::is_segment(&decoded) { "*".to_owned() } else { utf8_percent_encode(segment, ESCAPED).to_string() }
    });
    format!("/{}", written.chain(rest).collect::<Vec<_>>().join("/"))
}

/// The segments as rules see them: without `;parameters`, and with the dot segments resolved.
fn resolved(path: &str) -> Vec<&str> {
    let mut segments = Vec::new();
    for segment in path.split('/').filter_map(|segment| segment.split(';').next()) {
        match &*percent_decode_str(segment).decode_utf8_lossy() {
            "" | "." => {}
            ".." => drop(segments.pop()),
            _ => segments.push(segment),
        }
    }
    segments
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::Glob;

    #[test]
    fn a_path_becomes_a_glob_without_values() {
        for (path, expected) in [
            ("/", "/"),
            ("/users/42/password/", "/users/*/password"),
            ("/a/../login;jsessionid=7f3a", "/login"),
            ("/login/SealProbe7f3a", "/login/*"),
            ("/login/%53ealProbe/7f3a", "/login/**"),
            ("/a*b/{c}/d%2Fe", "/a%2Ab/%7Bc%7D/*"),
        ] {
            let glob = glob(&Probe::new("SealProbe").unwrap(), path);
            assert_eq!(glob, expected);
            Glob::parse(&glob).unwrap();
        }
    }
}
