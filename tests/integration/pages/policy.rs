//! What a Content-Security-Policy gains. `tests/browser/policy.test.js` shows that it is enough.

use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::site::{HTML, SCRIPT, Site};
use crate::support::Reply;

const HEADER: &str = "Content-Security-Policy";

fn hash(bytes: &[u8]) -> String {
    format!("'sha256-{}'", BASE64_STANDARD.encode(digest(&SHA256, bytes)))
}

#[test]
fn a_policy_gains_only_what_it_lacks() {
    let site = Site::new("");
    let tags = site.tags();
    let guard = hash(tags.split_once("<script>").unwrap().1.strip_suffix("</script>").unwrap().as_bytes());
    let script = hash(&site.gate.client().get(SCRIPT).body);
    let client = site.gate.client().with_header("Host", "example.com:8443");
    let (address, challenge) = (format!("example.com:8443{SCRIPT}"), "example.com:8443/_sealgate/challenge");
    for (before, after) in [
        ("img-src 'none';frame-ancestors  'none';", None),
        ("default-src 'self' 'unsafe-inline'", None),
        ("script-src 'nonce-YQ==' 'strict-dynamic'", None),
        ("default-src 'self'; img-src *", Some(format!("default-src 'self'; script-src 'self' {guard}; img-src *"))),
        ("Script-Src 'none'; script-src *", Some(format!("Script-Src {address} {guard}; script-src *"))),
        ("script-src 'unsafe-inline' 'nonce-<>'", Some(format!("script-src 'unsafe-inline' 'nonce-<>' {address}"))),
        ("script-src 'strict-dynamic'", Some(format!("script-src 'strict-dynamic' {script} {guard}"))),
        ("img-src *, connect-src a.example", Some(format!("img-src *, connect-src a.example {challenge}"))),
    ] {
        for name in [HEADER, "Content-Security-Policy-Report-Only"] {
            site.backend.reply(Reply::new(HTML, "<p>").header(name, "base-uri 'none'").header(name, before));
            assert_eq!(client.get("/").header_lines(name), ["base-uri 'none'", after.as_deref().unwrap_or(before)]);
        }
    }
}

#[test]
fn the_host_is_the_browsers_and_adds_nothing_of_its_own() {
    let site = Site::new("");
    site.backend.reply(Reply::new(HTML, "<p>").header(HEADER, "connect-src 'none'"));
    for (host, source) in [
        ("login.example, inner", "login.example/_sealgate/challenge"),
        ("[::1]:8443", "'self'"),
        ("a;script-src *", "'self'"),
        ("*.example", "'self'"),
    ] {
        let response = site.gate.client().with_header("X-Forwarded-Host", host).get("/");
        assert_eq!(response.header(HEADER).unwrap(), format!("connect-src {source}"));
    }
}
