//! A page. It is rewritten the same, wherever its chunks end.

#![no_main]

use sealgate::internals::{Changes, Controls, Listing, Page, Rewriter};

struct Login;

impl Listing for Login {
    fn enforces(&self, path: &str, name: &str) -> Option<bool> {
        (self.enforces_anything_at(path) && self.enforces_anywhere(name)).then_some(true)
    }

    fn enforces_anything_at(&self, path: &str) -> bool {
        path == "/login"
    }

    fn enforces_anywhere(&self, name: &str) -> bool {
        name == "password"
    }
}

fn rewrite(chunks: &[&[u8]]) -> Option<Vec<u8>> {
    let controls = Controls::new(Box::new(Login), "/login");
    let page = Page { tags: "<script src=s></script>".to_owned(), challenge: "host/c".to_owned(), controls };
    let mut rewriter = Rewriter::new(Changes { page: Some(page), echo: Some(Box::new(|_| true)) }, None);
    let mut written = Vec::new();
    for chunk in chunks {
        written.extend(rewriter.write(chunk, false).ok()?);
    }
    Some([written, rewriter.write(b"", true).ok()?].concat())
}

libfuzzer_sys::fuzz_target!(|page: &[u8]| {
    let (first, second) = page.split_at(page.len() / 2);
    assert_eq!(rewrite(&[page]), rewrite(&[first, second]));
});
