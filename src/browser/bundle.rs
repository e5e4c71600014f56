//! Joins the script's modules, without comments, white space and long names, so that building needs no Node.js.
//!
//! This is no general minifier. It relies on how these sources are written: each import on one line, a semicolon after
//! each statement, spaces around a division, no name of one letter, and no top-level name that is also a property or
//! stands in a template. The browser tests run its output.

use std::collections::HashMap;

use serde_json::Value;

/// Each after those that it imports.
const MODULES: [&str; 10] = [
    include_str!("script/support.js"),
    include_str!("script/rules.js"),
    include_str!("script/json.js"),
    include_str!("script/bodies.js"),
    include_str!("script/notice.js"),
    include_str!("script/seal.js"),
    include_str!("script/forms.js"),
    include_str!("script/fetch.js"),
    include_str!("script/xhr.js"),
    include_str!("script/sealgate.js"),
];

pub fn with(settings: &Value) -> String {
    format!("(SETTINGS=>{{\"use strict\";{}}})({settings})\n", squeeze(&MODULES.concat()))
}

fn squeeze(source: &str) -> String {
    let letters: HashMap<&str, char> =
        source.lines().filter_map(declared_name).zip(('A'..='Z').chain('a'..='z')).collect();
    let mut squeezed = String::new();
    let mut rest = source.trim_start();
    while !rest.is_empty() {
        let (token, after) = rest.split_at_checked(token_length(rest)).unwrap_or((rest, ""));
        rest = after.trim_start();
        let is_comment = token.starts_with("//") || token.starts_with("/*");
        let is_needless = matches!(token, "," | ";") && rest.starts_with([')', ']', '}']);
        if is_comment || is_needless || token == "export" || token.starts_with("import ") {
            continue;
        }
        if squeezed.ends_with(is_in_word) && token.starts_with(is_in_word) {
            squeezed.push(' ');
        }
        match letters.get(token) {
            Some(&letter) => squeezed.push(letter),
            None => squeezed.push_str(token),
        }
    }
    squeezed
}

/// The name that a line declares, unless the line is indented.
fn declared_name(line: &str) -> Option<&str> {
    let line = line.trim_start_matches("export ").trim_start_matches("async ");
    let rest = ["function ", "const ", "let "].iter().find_map(|keyword| line.strip_prefix(keyword))?;
    rest.split(|letter| !is_in_word(letter)).next().filter(|name| !name.is_empty())
}

fn token_length(text: &str) -> usize {
    let through = |end: &str| text.find(end).map_or(text.len(), |at| at + end.len());
    match text.as_bytes() {
        [b'/', b'*', ..] => through("*/"),
        [b'/', b'/', ..] => through("\n"),
        [b'/', b' ', ..] => 1,
        [mark @ (b'"' | b'`' | b'/'), content @ ..] => 1 + literal_length(*mark, content),
        _ if text.starts_with("import ") => through("\n"),
        _ => text.find(|letter| !is_in_word(letter)).unwrap_or(text.len()).max(1),
    }
}

/// The length of a string or a regular expression after its opening `mark`.
fn literal_length(mark: u8, content: &[u8]) -> usize {
    let (mut escaped, mut in_class) = (false, false);
    let end = content.iter().position(|&byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'[' | b']' if mark == b'/' => in_class = byte == b'[',
            _ => return byte == mark && !in_class,
        }
        false
    });
    end.map_or(content.len(), |at| at + 1)
}

fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || matches!(letter, '_' | '$')
}

#[cfg(test)]
mod tests {
    use super::squeeze;

    #[test]
    fn literals_keep_what_looks_like_comments_and_space() {
        let source = r#"
            import { a } from "./a.js";
            /** @type {string} */
            export const b = f(" // \" ", `${a} /* `, /[/ "]\/ /g, 1 / 2,); // why
        "#;
        assert_eq!(squeeze(source), r#"const b=f(" // \" ",`${a} /* `,/[/ "]\/ /g,1/2);"#);
    }

    #[test]
    fn only_top_level_names_are_shortened() {
        let source = "export async function outer() {\n  const inner = outer(\"outer\");\n}\nconst { kept } = outer;";
        assert_eq!(squeeze(source), r#"async function A(){const inner=A("outer")}const{kept}=A;"#);
    }
}
