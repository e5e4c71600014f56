//! HTML that a script fetches, and JSON that is called HTML, pass with no trace.

use super::site::{HTML, NAVIGATION, SCRIPT, Site, gzip};
use crate::support::{Reply, Response};

const FORM: &str = "<form method=post action=/login><input type=password name=password></form>";

type Headers = &'static [(&'static str, &'static str)];

const FETCHES: [Headers; 7] = [
    &[("Sec-Fetch-Dest", "script"), ("Accept", "*/*")],
    &[("Sec-Fetch-Dest", "empty"), ("Sec-Fetch-Mode", "cors"), ("Accept", "*/*")],
    &[("Sec-Fetch-Dest", "empty"), ("Accept", "text/html, application/xhtml+xml")],
    &[("X-Requested-With", "XMLHttpRequest"), ("Accept", "text/html, */*; q=0.01")],
    &[("HX-Request", "true")],
    &[("Turbo-Frame", "login"), ("Accept", "text/html, application/xhtml+xml")],
    &[("Referer", "http://example.com/"), ("Accept", "application/json, text/plain, */*")],
];

const NAVIGATIONS: [Headers; 8] = [
    &[("Sec-Fetch-Dest", "document"), ("Accept", NAVIGATION)],
    &[("Sec-Fetch-Dest", "iframe")],
    &[("Sec-Fetch-Dest", "empty"), ("Sec-Purpose", "prefetch"), ("Accept", "*/*")],
    // These two have passed through a service worker.
    &[("Sec-Fetch-Dest", "empty"), ("Sec-Fetch-Mode", "same-origin"), ("Accept", NAVIGATION)],
    &[("Sec-Fetch-Dest", "empty"), ("Sec-Fetch-Mode", "navigate")],
    &[("X-Requested-With", "com.example.app"), ("Referer", "http://example.com/"), ("Accept", "text/html")],
    &[("Accept", "*/*")],
    &[],
];

fn get(site: &Site, headers: &[(&str, &str)]) -> Response {
    headers.iter().fold(site.gate.client(), |client, (name, value)| client.with_header(name, value)).get("/part")
}

#[test]
fn a_fetched_fragment_keeps_its_bytes_and_its_headers() {
    let site = Site::new("");
    let kept = [("ETag", "\"1\""), ("Content-Security-Policy", "default-src 'none'"), ("Content-Encoding", "gzip")];
    let compressed = gzip(FORM.as_bytes());
    site.backend
        .reply(kept.iter().fold(Reply::new(HTML, &compressed), |reply, (name, value)| reply.header(name, value)));
    for headers in FETCHES {
        let response = get(&site, headers);
        assert_eq!(response.body, compressed, "{headers:?}");
        assert_eq!(kept.map(|(name, _)| response.header(name)), kept.map(|(_, value)| Some(value)));
    }
    assert_eq!(get(&site, &[FETCHES[1], &[("If-None-Match", "\"1\"")]].concat()).status, 304);
}

#[test]
fn the_same_html_is_a_page_when_it_is_shown() {
    let site = Site::new("");
    site.backend.reply(Reply::new(HTML, FORM).header("ETag", "\"1\""));
    for headers in NAVIGATIONS {
        let text = get(&site, &[headers, &[("If-None-Match", "\"1\"")]].concat()).text();
        assert!(text.contains(SCRIPT) && text.contains("data-sealgate-name"), "{headers:?}");
    }
}

#[test]
fn a_whole_page_gets_the_script_whoever_asks() {
    let site = Site::new("");
    for start in ["\u{feff}\n<!-- <p> --><!DOCTYPE html>", "<?xml version='1.0'?><HTML>", "Notice: x\n<body>"] {
        site.backend.reply(Reply::new(HTML, format!("{start}{FORM}")).chunked(2));
        for headers in FETCHES {
            assert!(get(&site, headers).text().contains(SCRIPT), "{start} {headers:?}");
        }
    }
    assert_eq!(site.show(Reply::new(HTML, "<!doctype html>")).header("Vary"), None);
}

#[test]
fn vary_tells_every_fetch_from_every_navigation() {
    let site = Site::new("");
    site.backend.reply(Reply::new(HTML, FORM).header("Vary", "Cookie"));
    let value = |headers: Headers, name: &str| headers.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
    for (cached_for, others) in [(&FETCHES[..], &NAVIGATIONS[..]), (&NAVIGATIONS, &FETCHES)] {
        for &first in cached_for {
            let response = get(&site, first);
            let names = response.header("Vary").unwrap().strip_prefix("Cookie, ").unwrap();
            for &second in others {
                let differs = names.split(", ").any(|name| value(first, name) != value(second, name));
                assert!(differs, "{first:?} {second:?}");
            }
        }
    }
}

#[test]
fn shared_caches_may_keep_a_fragment_only_if_it_has_no_input() {
    let site = Site::new("");
    let public = "public, max-age=60, s-maxage=600";
    for (body, expected) in [("<tr><td>1", [Some(public); 2]), (FORM, [Some("max-age=60, private"), None])] {
        site.backend.reply(Reply::new(HTML, body).header("Cache-Control", public).header("CDN-Cache-Control", public));
        let response = get(&site, FETCHES[1]);
        assert_eq!(["Cache-Control", "CDN-Cache-Control"].map(|name| response.header(name)), expected);
    }
}

#[test]
fn json_that_is_called_html_keeps_its_headers_too() {
    let site = Site::new("");
    for body in [r#"[1, "<b>x</b>"]"#, r#""<!doctype html>""#, r#"callback({"a": "<b>"});"#] {
        site.backend.reply(Reply::new(HTML, body).header("ETag", "\"1\""));
        for headers in [FETCHES[1], NAVIGATIONS[0]] {
            let response = get(&site, headers);
            assert_eq!((response.text(), response.header("ETag")), (body.to_owned(), Some("\"1\"")));
        }
    }
}
