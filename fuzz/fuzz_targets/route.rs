//! A request's path. Neither its case nor a trailing slash changes the rules that apply.

#![no_main]

use std::sync::LazyLock;

use http::Method;
use sealgate::internals::{Settings, Sources};

const TOML: &str = "
upstream.url = 'http://127.0.0.1:9'
decrypt = [{ path = ['/login', '/**/a/*/b', '/c/**'], fields = ['password'] }]";

static SETTINGS: LazyLock<Settings> =
    LazyLock::new(|| Settings::load(&Sources::built_in("fuzz", TOML).unwrap()).unwrap());

fn check(path: &str) {
    let label = |path: &str| SETTINGS.proxy.as_ref().unwrap().policy.rules.route(&Method::POST, path).label;
    assert_eq!(label(path), label(&path.to_ascii_uppercase()));
    assert_eq!(label(path), label(&format!("{path}/")));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz_text(input, check));
