//! A Content-Type and a password on a line each, then a body. No password adds, removes or renames a part.

#![no_main]

use sealgate::internals::MediaType;
use sealgate_fuzz::{first_line, splice};

fn check(input: &[u8]) {
    let (content_type, rest) = first_line(input);
    let (password, body) = first_line(rest);
    let (content_type, password) = (content_type.as_bytes(), password.replace('\r', "\r\n"));
    if let Some((spliced, names)) = splice(content_type, body, &password)
        && MediaType::new(content_type).is("multipart/form-data")
    {
        assert_eq!(splice(content_type, &spliced, &password), Some((spliced, names)));
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz(input, check));
