//! The route of the script.

use super::site::{SCRIPT, Site, gunzip, gzip};
use crate::support::{Signal, eventually};

#[test]
fn it_is_under_16_kb_gzipped_with_all_presets() {
    let presets = "['airlock', 'authelia', 'django', 'keycloak', 'kratos', 'pingam', 'spring-security']";
    let response = Site::new(&format!("decrypt = []\npresets = {presets}")).gate.client().get(SCRIPT);
    assert_eq!(response.header("Content-Type"), Some("text/javascript; charset=utf-8"));
    let size = gzip(&response.body).len();
    assert!(size < 16 * 1024, "{size} bytes");
}

#[test]
fn it_is_compressed_for_a_client_that_takes_gzip() {
    let site = Site::new("");
    let response = site.gate.client().with_header("Accept-Encoding", "gzip").get(SCRIPT);
    assert_eq!(response.header("Content-Encoding"), Some("gzip"));
    assert_eq!(gunzip(&response.body), site.gate.client().get(SCRIPT).body);
}

#[test]
fn only_the_current_version_is_cached_without_asking() {
    let site = Site::new("");
    let client = site.gate.client();
    let versioned = client.get(&site.script_address());
    assert_eq!(versioned.header("Cache-Control"), Some("public, max-age=31536000, immutable"));
    for address in [SCRIPT, &format!("{SCRIPT}?v=other")] {
        assert_eq!(client.get(address).header("Cache-Control"), Some("no-cache"));
    }
    assert_eq!(client.with_header("If-None-Match", versioned.header("ETag").unwrap()).get(SCRIPT).status, 304);
}

#[test]
fn new_rules_give_it_a_new_address() {
    let site = Site::new("");
    let before = site.script_address();
    site.gate.configure("page = [{ path = '/**' }]\ndecrypt = [{ path = '/unlock', fields = ['pin'] }]");
    site.gate.signal(Signal::HUP);
    eventually("pages name another version", || site.script_address() != before);
    assert!(site.gate.client().get(&site.script_address()).text().contains("/unlock"));
}

#[test]
fn it_moves_with_the_prefix() {
    let site = Site::new("server.prefix = '/auth/e2ee'");
    let address = site.script_address();
    assert!(address.starts_with("/auth/e2ee/sealgate.js?"));
    assert!(site.gate.client().get(&address).text().contains("\"/auth/e2ee/challenge\""));
}
