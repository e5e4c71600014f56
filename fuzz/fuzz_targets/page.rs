//! A page. It is rewritten the same, wherever its chunks end.

#![no_main]

use sealgate::internals::{Changes, Controls, Echoes, Listing, Page, Rewriter, Syntax};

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

    fn report_unlisted(&self, _: &str, _: &str) {}
}

fn rewrite(first: &[u8], second: &[u8], echoes: Option<Echoes>) -> Vec<u8> {
    let controls = Controls::new(Box::new(Login), "/login");
    let (tags, challenge) = ("<script src=s></script>".to_owned(), "host/c".to_owned());
    let page = Some(Page { tags, challenge, controls, may_be_shown: true });
    let mut rewriter = Rewriter::new(Changes { page, echoes }, Syntax::Html, None);
    [rewriter.write(first, false), rewriter.flush(), rewriter.write(second, true)].concat()
}

fn check(page: &[u8]) {
    let (first, second) = page.split_at(page.len() / 2);
    assert_eq!(rewrite(&[], page, None), rewrite(first, second, None));

    // At a pause the echo guard judges by what has come, so here it only must not panic.
    let passwords = vec!["a\"ä".to_owned().into()];
    let echoes = Echoes { passwords, is_error: true, is_field: Box::new(|_| true), count: Box::new(|| ()) };
    rewrite(first, second, Some(echoes));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| sealgate_fuzz::fuzz(input, check));
