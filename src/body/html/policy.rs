//! Adds to a Content-Security-Policy the least that lets our script load, guard the page and fetch a challenge.
//!
//! No nonce is ever added: one in a cached page would be known to all, and it would switch `'unsafe-inline'` off.
//! The page's own nonce is used where there is one, and otherwise hashes and exact addresses.

/// For a script element, the first of these that a policy has decides.
const SCRIPT_DIRECTIVES: [&str; 3] = ["script-src-elem", "script-src", "default-src"];
const CONNECT_DIRECTIVES: [&str; 2] = ["connect-src", "default-src"];

/// The ways in which a policy can name our two script elements.
pub struct Scripts<'a> {
    pub address: &'a str,
    pub hash: &'a str,
    /// It is `None` if the page gets no guard.
    pub guard_hash: Option<&'a str>,
    /// The nonce that our two elements carry.
    pub nonce: Option<&'a str>,
}

/// A nonce that lets scripts run under one of a header's policies. It has only characters of base64.
pub fn nonce(header: &str) -> Option<&str> {
    script_sources(header).flatten().find_map(|source| value_of(source, "nonce"))
}

/// Whether the script is let in by its hash, which browsers accept only from an element with `integrity`.
pub fn needs_integrity(header: &str, nonce: Option<&str>) -> bool {
    script_sources(header).any(|sources| has(&sources, "'strict-dynamic'") && !has_nonce(&sources, nonce))
}

pub fn allow_scripts(header: &str, scripts: &Scripts) -> String {
    amend(header, &SCRIPT_DIRECTIVES, "script-src", |sources| {
        if has_nonce(sources, scripts.nonce) {
            return Vec::new();
        }
        let is_dynamic = has(sources, "'strict-dynamic'");
        let names_scripts =
            |source: &&str| ["nonce", "sha256", "sha384", "sha512"].iter().any(|kind| value_of(source, kind).is_some());
        let runs_inline = has(sources, "'unsafe-inline'") && !is_dynamic && !sources.iter().any(names_scripts);
        // `'strict-dynamic'` makes browsers ignore addresses.
        let script =
            if is_dynamic { Some(format!("'{}'", scripts.hash)) } else { unless_own(sources, scripts.address) };
        let guard = scripts.guard_hash.filter(|_| !runs_inline).map(|hash| format!("'{hash}'"));
        script.into_iter().chain(guard).collect()
    })
}

pub fn allow_challenge(header: &str, address: &str) -> String {
    amend(header, &CONNECT_DIRECTIVES, "connect-src", |sources| unless_own(sources, address).into_iter().collect())
}

/// Adds what is `missing` to the deciding directive of each policy. In place of widening `default-src`, which covers
/// much else, it adds a copy named `specific`.
fn amend(header: &str, names: &[&str], specific: &str, missing: impl Fn(&[&str]) -> Vec<String>) -> String {
    let amend_policy = |policy: &str| {
        let (index, name, mut sources) = deciding(policy, names)?;
        let missing = Some(missing(&sources)).filter(|missing| !missing.is_empty())?;
        sources.retain(|source| !source.eq_ignore_ascii_case("'none'"));
        sources.extend(missing.iter().map(String::as_str));
        let sources = sources.join(" ");
        let mut directives: Vec<String> = policy.split(';').map(String::from).collect();
        let directive = directives.get_mut(index)?;
        if name.eq_ignore_ascii_case("default-src") {
            directive.push_str(&format!("; {specific} {sources}"));
        } else {
            directive.replace_range(directive.find(name)?.., &format!("{name} {sources}"));
        }
        Some(directives.join(";"))
    };
    let policies = header.split(',').map(|policy| amend_policy(policy).unwrap_or_else(|| policy.to_owned()));
    policies.collect::<Vec<_>>().join(",")
}

/// The place, name and sources of the first of `names` that a policy has. Of a repeated directive the first counts.
fn deciding<'p>(policy: &'p str, names: &[&str]) -> Option<(usize, &'p str, Vec<&'p str>)> {
    names.iter().find_map(|wanted| {
        policy.split(';').enumerate().find_map(|(index, directive)| {
            let mut words = directive.split_ascii_whitespace();
            let name = words.next().filter(|name| name.eq_ignore_ascii_case(wanted))?;
            Some((index, name, words.collect()))
        })
    })
}

fn script_sources(header: &str) -> impl Iterator<Item = Vec<&str>> {
    header.split(',').filter_map(|policy| deciding(policy, &SCRIPT_DIRECTIVES)).map(|(_, _, sources)| sources)
}

/// `address`, unless the sources allow all of the page's own origin.
fn unless_own(sources: &[&str], address: &str) -> Option<String> {
    ["'self'", "*", address].iter().all(|allowing| !has(sources, allowing)).then(|| address.to_owned())
}

fn has(sources: &[&str], wanted: &str) -> bool {
    sources.iter().any(|source| source.eq_ignore_ascii_case(wanted))
}

fn has_nonce(sources: &[&str], nonce: Option<&str>) -> bool {
    nonce.is_some() && sources.iter().any(|source| value_of(source, "nonce") == nonce)
}

/// The base64 of a source such as `'nonce-…'`. Browsers ignore one that is not well formed.
fn value_of<'s>(source: &'s str, kind: &str) -> Option<&'s str> {
    let (found, value) = source.strip_prefix('\'')?.strip_suffix('\'')?.split_once('-')?;
    let digits = value.trim_end_matches('=');
    let is_base64 =
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/-_".contains(&byte));
    (found.eq_ignore_ascii_case(kind) && is_base64).then_some(value)
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_address_that_is_allowed_already_is_not_added_again() {
        assert_eq!(super::allow_challenge("connect-src host/c", "host/c"), "connect-src host/c");
    }
}
