//! A password on the first line, then a form. After a splice another parser finds the same fields.

#![no_main]

use sealgate::internals::Case;
use sealgate_fuzz::{first_line, splice};

/// A name without `=` has no value to replace.
fn pairs(form: &[u8]) -> Vec<(String, String)> {
    let pairs = form.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(form).split(|&byte| byte == b'&');
    pairs.filter(|pair| pair.contains(&b'=')).flat_map(|pair| form_urlencoded::parse(pair).into_owned()).collect()
}

fn check(input: &[u8]) {
    let (password, form) = first_line(input);
    let mut expected = pairs(form);
    expected
        .iter_mut()
        .filter(|(name, _)| Case::Any.equal(name, "password"))
        .for_each(|pair| pair.1 = password.clone());
    let spliced = splice(b"application/x-www-form-urlencoded", form, &password);
    assert_eq!(spliced.map(|(form, _)| pairs(&form)), Some(expected));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz(input, check));
