//! No 304 revives a page without the script, and everything else keeps its caching.

use super::site::{HTML, SCRIPT, Site};
use crate::support::Reply;

const DATE: &str = "Tue, 01 Dec 2020 10:00:00 GMT";
const CONDITIONS: [(&str, &str); 2] = [("If-None-Match", "\"1\""), ("If-Modified-Since", DATE)];

/// Its backend answers 304 to any condition.
fn site(content_type: &'static str) -> Site {
    let site = Site::new("");
    site.backend.answer(move |request| {
        let is_conditional = CONDITIONS.iter().any(|(name, _)| request.header(name).is_some());
        let reply = if is_conditional { Reply::empty(304) } else { Reply::new(content_type, "<html>") };
        reply.header("ETag", "\"1\"").header("Last-Modified", DATE).header("Cache-Control", "max-age=5")
    });
    site
}

#[test]
fn a_page_is_sent_again_and_has_no_validators() {
    let site = site(HTML);
    for (name, value) in CONDITIONS {
        for (hint, kind) in [("Accept", "text/html"), ("Accept", "*/*"), ("Sec-Fetch-Dest", "empty")] {
            let response = site.gate.client().with_header(name, value).with_header(hint, kind).get("/login");
            assert!(response.text().contains(SCRIPT));
            assert_eq!((response.header("ETag"), response.header("Last-Modified")), (None, None));
            assert_eq!(response.header("Cache-Control"), Some("max-age=5"));
        }
    }
}

#[test]
fn the_backend_decides_for_images_styles_and_scripts() {
    let site = site("image/png");
    for (path, hint, kind) in
        [("/a", "Accept", "image/avif,*/*"), ("/b", "Sec-Fetch-Dest", "style"), ("/c.JS", "Accept", "*/*")]
    {
        let client = site.gate.client().with_header(hint, kind);
        assert_eq!(client.get(path).header("ETag"), Some("\"1\""));
        assert_eq!(client.with_header("If-None-Match", "\"1\"").get(path).status, 304);
        assert_eq!(site.backend.last().header("If-None-Match"), Some("\"1\""));
    }
}

#[test]
fn what_might_have_been_a_page_still_gets_its_304() {
    let client = |site: &Site, name, value| site.gate.client().with_header(name, value).get("/api/me").status;
    let site = site("application/json");
    for (name, value) in CONDITIONS {
        assert_eq!(client(&site, name, value), 304);
    }
    assert_eq!(client(&site, "If-None-Match", "\"0\", W/\"1\""), 304);
    assert_eq!(client(&site, "If-None-Match", "\"2\""), 200);
}

#[test]
fn a_write_keeps_its_condition() {
    let site = site(HTML);
    site.gate.client().with_header("If-None-Match", "*").request("PUT", "/file", "x");
    assert_eq!(site.backend.last().header("If-None-Match"), Some("*"));
}

#[test]
fn a_head_does_not_describe_the_page_without_the_script() {
    let response = site(HTML).gate.client().request("HEAD", "/login", "");
    assert_eq!((response.status, response.header("ETag"), response.header("Content-Length")), (200, None, None));
}
