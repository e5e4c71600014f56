//! A Content-Security-Policy. What we add to it keeps it as many policies, and suffices.

#![no_main]

use sealgate::internals::policy::{Scripts, allow_challenge, allow_scripts, nonce};

fn check(header: &str) {
    let scripts = Scripts { address: "host/s", hash: "sha256-AA", guard_hash: Some("sha256-BB"), nonce: nonce(header) };
    assert!(scripts.nonce.is_none_or(|nonce| !nonce.contains(['"', '<', '>', '&', ' '])));
    let amended = allow_challenge(&allow_scripts(header, &scripts), "host/c");
    assert_eq!(amended.split(',').count(), header.split(',').count());
    assert_eq!(allow_challenge(&amended, "host/c"), amended);
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz_text(input, check));
