//! A settings file. One that is refused always comes with a reason.

#![no_main]

use sealgate::internals::{Settings, Sources};

fn check(toml: &str) {
    // These settings name files, which loading would read.
    if ["tls", "provider", "\\"].iter().any(|word| toml.contains(word)) {
        return;
    }
    if let Err(problems) = Sources::built_in("fuzz", toml).and_then(|sources| Settings::load(&sources)) {
        assert!(!problems.lines().is_empty());
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz_text(input, check));
