//! The script elements that a page gains, and what its policies must gain for them.

use http::header::{CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY_REPORT_ONLY};
use http::{HeaderMap, HeaderName, HeaderValue};

use crate::body::html::policy::{self, Scripts};
use crate::browser::{GUARD, hash_of};
use crate::proxy::snapshot::Snapshot;
use crate::rules::Mode;

const POLICIES: [HeaderName; 2] = [CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY_REPORT_ONLY];

/// Amends the policies in a page's headers, and returns the markup that they then let in.
/// `address` and `challenge` are [`source`]s.
pub fn admit(headers: &mut HeaderMap, snapshot: &Snapshot, address: &str, challenge: &str) -> String {
    let Snapshot { script, policy, .. } = snapshot;
    let lines = POLICIES.iter().flat_map(|name| headers.get_all(name));
    let all = lines.map(|line| String::from_utf8_lossy(line.as_bytes())).collect::<Vec<_>>().join(",");
    let nonce = policy::nonce(&all);
    // With nothing enforced, a page is better off working in clear than stopped.
    let guard = policy.rules.decrypt.iter().any(|rule| rule.mode == Mode::Enforce).then_some(GUARD);

    let guard_hash = guard.filter(|_| !all.is_empty()).map(hash_of);
    let scripts = Scripts { address, hash: &script.hash, guard_hash: guard_hash.as_deref(), nonce };
    for (_, line) in headers.iter_mut().filter(|(name, _)| POLICIES.contains(name)) {
        let amended = policy::allow_scripts(&String::from_utf8_lossy(line.as_bytes()), &scripts);
        if let Ok(amended) = HeaderValue::try_from(policy::allow_challenge(&amended, challenge)) {
            *line = amended;
        }
    }

    // The hash is demanded only where it must be, since during an upgrade, the script may come from a replica that has another.
    let needs_integrity = policy::needs_integrity(&all, nonce) || headers.contains_key("integrity-policy");
    let integrity =
        if needs_integrity { format!(r#" integrity="{}" crossorigin="""#, script.hash) } else { String::new() };
    let nonce = nonce.map(|nonce| format!(r#" nonce="{nonce}""#)).unwrap_or_default();
    let guard = guard.map(|guard| format!("<script{nonce}>{guard}</script>")).unwrap_or_default();
    format!(r#"<script src="{}/sealgate.js?v={}"{nonce}{integrity}></script>{guard}"#, policy.prefix, script.version)
}

/// Returns how a policy names one of our routes. A policy has no way to write a path without a host, nor some hosts at all.
pub fn source(host: Option<&HeaderValue>, path: &str) -> String {
    let is_plain = |host: &&str| host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-:".contains(&byte));
    let host = host.and_then(|host| host.to_str().ok()).filter(is_plain);
    host.map_or_else(|| "'self'".to_owned(), |host| format!("{host}{path}"))
}
