//! Downloads can be resumed, and yet no range brings a browser a page without the script.

use super::site::{HTML, NAVIGATION, SCRIPT, Site};
use crate::support::{Client, Reply};

/// Its backend answers any range with the last byte.
fn site(whole: Reply, part: Reply) -> (Site, Client) {
    let site = Site::new("");
    let part = part.status(206).header("Content-Range", "bytes 5-5/6");
    site.backend.answer(move |request| if request.header("Range").is_some() { part.clone() } else { whole.clone() });
    let client = site.gate.client().with_header("Range", "bytes=5-");
    (site, client)
}

#[test]
fn a_download_gets_its_range_whatever_it_accepts() {
    for part in [Reply::new("application/zip", ">"), Reply::new(HTML, ">").header("Content-Disposition", "attachment")]
    {
        let (_site, client) = site(Reply::empty(500), part);
        let response = client.with_header("Accept", NAVIGATION).with_header("If-Range", "\"1\"").get("/file");
        assert_eq!((response.status, response.text()), (206, ">".to_owned()));
    }
}

#[test]
fn a_page_comes_whole() {
    for part in [Reply::new(HTML, ">"), Reply::empty(206)] {
        let (_site, client) = site(Reply::new(HTML, "<html>"), part);
        let response = client.with_header("If-Range", "\"1\"").get("/login");
        assert!(response.status == 200 && response.text().contains(SCRIPT));
    }
}

#[test]
fn a_backend_that_insists_on_a_part_of_a_page_has_failed() {
    let (_site, client) = site(Reply::new(HTML, "<html>").status(206), Reply::new(HTML, ">"));
    assert_eq!(client.get("/login").outcome(), "502 UPSTREAM_FAILED");
}

#[test]
fn a_script_gets_a_part_of_a_page_that_no_cache_may_keep() {
    let (_site, client) = site(Reply::empty(500), Reply::new(HTML, ">").header("Cache-Control", "max-age=60"));
    let response = client.with_header("Sec-Fetch-Dest", "empty").get("/log");
    assert_eq!((response.status, response.header("Cache-Control")), (206, Some("no-store")));
}
