//! A stored value in any format. A wrapped one has a single spelling.

#![no_main]

use sealgate::internals::Stored;

fn check(text: &str) {
    if let Ok(Stored::Wrapped(wrapped)) = Stored::parse(text) {
        assert!(wrapped.encode().is_some_and(|encoded| text.contains(&encoded)));
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz_text(input, check));
