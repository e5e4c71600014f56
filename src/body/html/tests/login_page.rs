//! Rewrites a text as a page of a site that has one login.

use crate::body::html::{Changes, Controls, Listing, Page, Rewriter, Syntax};

/// Stands for the script tags.
pub const TAGS: &str = "@";

/// One rule, which enforces `password` at `/login`.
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

pub fn rewrite(text: &str, syntax: Syntax, chunk_size: usize) -> String {
    let controls = Controls::new(Box::new(Login), "/page");
    let page = Page { tags: TAGS.to_owned(), challenge: "host/c".to_owned(), controls, may_be_shown: true };
    let mut rewriter = Rewriter::new(Changes { page: Some(page), echoes: None }, syntax, None);
    let mut output: Vec<u8> =
        text.as_bytes().chunks(chunk_size).flat_map(|chunk| rewriter.write(chunk, false)).collect();
    output.extend(rewriter.write(b"", true));
    String::from_utf8(output).unwrap()
}
