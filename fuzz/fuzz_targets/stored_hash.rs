//! A stored value in any format. A wrapped one has a single spelling.

#![no_main]

use sealgate::internals::Stored;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(Stored::Wrapped(wrapped)) = Stored::parse(text) {
        assert!(wrapped.encode().is_some_and(|encoded| text.contains(&encoded)));
    }
});
