//! An envelope in any spelling means the same as its clean form.

#![no_main]

use sealgate::internals::{Challenge, Envelope, Nonce};

fn check(text: &str) {
    let (is_meant, input) = (Envelope::is_meant(text), text.as_bytes());
    assert!(Nonce::mentioned_in(input).count() <= input.len() / "nonce".len());
    let _ = Challenge::parse(input);
    if let Some(envelope) = is_meant.then(|| Envelope::parse(input).ok()).flatten() {
        let clean = envelope.to_json();
        assert_eq!(Envelope::parse(clean.as_bytes()).map(|again| again.to_json()), Ok(clean));
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz_text(input, check));
