//! From servers and path templates to the globs of rules.

use serde_json::Value;

use super::document::{elements, members};

const MOST_URLS: usize = 1024;

/// A glob for each base path of `servers`, or one without a base.
pub fn globs(servers: &Value, template: &str) -> Result<Vec<String>, String> {
    let mut globs = Vec::new();
    for server in elements(servers) {
        globs.extend(urls(server)?.iter().map(|url| glob(base_path(url), template)));
    }
    if globs.is_empty() {
        globs.push(glob("", template));
    }
    globs.sort();
    globs.dedup();
    Ok(globs)
}

/// Paths that a rule must all match to cover `glob`. Only a wildcard matches a segment that reads `*`.
pub fn samples(glob: &str) -> [String; 2] {
    ["*", "*/*/*/*/*"].map(|segments| glob.replace("**", segments))
}

/// A server's URL with each value that its variables are said to take.
fn urls(server: &Value) -> Result<Vec<String>, String> {
    let mut urls = vec![server["url"].as_str().unwrap_or_default().to_owned()];
    for (name, variable) in members(&server["variables"]) {
        let placeholder = format!("{{{name}}}");
        let values: Vec<_> = elements(&variable["enum"]).chain(variable.get("default")).map(text_of).collect();
        if values.is_empty() {
            continue;
        }
        urls = urls.iter().flat_map(|url| values.iter().map(|value| url.replace(&placeholder, value))).collect();
        urls.sort();
        urls.dedup();
        if urls.len() > MOST_URLS {
            return Err(format!("a server's variables give over {MOST_URLS} URLs"));
        }
    }
    Ok(urls)
}

/// In YAML, a version or a port is often left unquoted.
fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn base_path(url: &str) -> &str {
    let (first, rest) = url.split_once('/').unwrap_or((url, ""));
    match rest.strip_prefix('/') {
        Some(authority) if first.is_empty() || first.ends_with(':') => authority.split_once('/').unwrap_or_default().1,
        // A host without its scheme, or a variable that nothing defines.
        _ if first.contains([':', '{']) || first == "localhost" || ends_like_a_domain(first) => rest,
        _ => url,
    }
}

fn ends_like_a_domain(segment: &str) -> bool {
    segment.rsplit_once('.').is_some_and(|(_, end)| end.starts_with(char::is_alphabetic))
}

fn glob(base: &str, template: &str) -> String {
    // Some generators tell operations of one path apart by a query or a fragment.
    let path = [base, template].map(|part| part.split(['?', '#']).next().unwrap_or_default()).join("/");
    let mut segments = Vec::new();
    for segment in path.split('/') {
        match segment.split(';').next().unwrap_or_default() {
            "" | "." => {}
            ".." => drop(segments.pop()),
            greedy if greedy.ends_with("+}") || greedy.starts_with("{*") || greedy == "**" => segments.push("**"),
            variable if variable.contains(['{', '}', '*']) => segments.push("*"),
            literal => segments.push(literal),
        }
    }
    format!("/{}", segments.join("/"))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_server_gives_its_path_alone() {
        for (url, expected) in [
            ("https://api.example.com", "/login"),
            ("https://api.example.com:8443/v1/", "/v1/login"),
            ("//api.example.com/v1", "/v1/login"),
            ("api.example.com/v1", "/v1/login"),
            ("{{baseUrl}}/v1", "/v1/login"),
            ("/v1.0", "/v1.0/login"),
            ("v1.0", "/v1.0/login"),
            ("./v1", "/v1/login"),
            ("/{tenant}/api", "/*/api/login"),
            ("/", "/login"),
        ] {
            assert_eq!(globs(&json!([{ "url": url }]), "/login").unwrap(), [expected], "{url}");
        }
    }

    #[test]
    fn a_template_becomes_wildcards() {
        for (template, expected) in [
            ("/users/{id}/password/", "/users/*/password"),
            ("/users/{id}:reset", "/users/*"),
            ("/files/{rest+}", "/files/**"),
            ("/#Action=ChangePassword", "/"),
            ("/login;v=2?next", "/login"),
        ] {
            assert_eq!(glob("", template), expected);
        }
    }
}
