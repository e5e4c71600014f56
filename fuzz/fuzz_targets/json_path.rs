//! A path on the first line, then a document. Each selected node comes once, in the order of the text.

#![no_main]

use sealgate::internals::{Case, Document, JsonPath};

fn check(input: &[u8]) {
    let (path, json) = sealgate_fuzz::first_line(input);
    if let (Ok(path), Ok(document)) = (JsonPath::parse(&path), Document::parse(json, 64)) {
        for case in [Case::Exact, Case::Any] {
            assert!(
                path.select(document.root(), case).nodes.is_sorted_by(|one, next| one.span().start < next.span().start)
            );
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz(input, check));
