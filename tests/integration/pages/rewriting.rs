//! Where the script goes, and that nothing else changes.

use std::io::{BufRead, BufReader, Write};
use std::sync::{Arc, Barrier};

use super::site::{HTML, SCRIPT, Site, gunzip, gzip};
use crate::support::{Reply, chunk, start};

#[test]
fn the_script_follows_the_encoding_and_precedes_all_else() {
    let site = Site::new("");
    let tags = site.tags();
    for page in [
        "<!DOCTYPE html>\n<html lang=de><head><meta charset=utf-8><title>a<b></title>@<script src=own.js></script>",
        "<HTML><!-- <head> -->@<BODY onload=go()>",
        "<html><head>@<base href=//elsewhere/></head>",
        "<head>@<meta http-equiv=content-security-policy content='img-src *'>",
        "<head><title>t</title>@</head><body>",
        "\u{feff}Warning: @<form></form>",
        "@<frameset><frame src=a></frameset>",
        "@<select><xmp></select>",
        "<!doctype html>@",
    ] {
        for size in [1, 1000] {
            let response = site.show(Reply::new(HTML, page.replace('@', "")).chunked(size));
            assert_eq!(response.text(), page.replace('@', &tags));
        }
    }
}

#[test]
fn every_byte_survives_whatever_the_encoding_is_said_to_be() {
    let site = Site::new("");
    let high: Vec<u8> = (128..=255).collect();
    let page = [b"<p title='".as_slice(), &high, b"'>", &high, b"<noscript><b>", &high, b"</noscript>"].concat();
    for content_type in [HTML, "text/html;charset=utf-8", "TEXT/HTML; charset=Shift_JIS", "text/html; charset=what"] {
        let response = site.show(Reply::new(content_type, &page).chunked(7));
        assert_eq!(response.body, [site.tags().as_bytes(), &page].concat());
        assert_eq!(response.header("Content-Type"), Some(content_type));
    }
}

#[test]
fn encodings_that_are_not_like_ascii_are_kept() {
    let site = Site::new("");
    let check = |content_type, page: &str, encode: &dyn Fn(&str) -> Vec<u8>| {
        let response = site.show(Reply::new(content_type, encode(&page.replace('@', ""))).chunked(3));
        assert_eq!(response.body, encode(&page.replace('@', &site.tags())), "{content_type}");
    };
    check(HTML, "\u{feff}@<p>ä🔐", &|text| text.encode_utf16().flat_map(u16::to_le_bytes).collect());
    check("text/html; charset=utf-16be", "@<p>ä🔐", &|text| {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    });
    // The first byte of 実 is that of `<`.
    check("text/html; charset=iso-2022-jp", "実行@<p>日本", &|text| encoding_rs::ISO_2022_JP.encode(text).0.into());
}

#[test]
fn a_compressed_page_stays_compressed_for_a_client_that_takes_gzip() {
    let site = Site::new("");
    let expected = "<html>".to_owned() + &site.tags() + "<p>text";
    site.backend.reply(Reply::new(HTML, gzip(b"<html><p>text")).header("Content-Encoding", "gzip").chunked(5));

    let response = site.gate.client().with_header("Accept-Encoding", "br, gzip").get("/");
    assert_eq!(response.header("Content-Encoding"), Some("gzip"));
    assert_eq!(response.header("Vary"), Some("accept-encoding"));
    assert_eq!(gunzip(&response.body), expected.as_bytes());

    let response = site.gate.client().with_header("Accept-Encoding", "gzip;q=0").get("/");
    assert_eq!((response.header("Content-Encoding"), response.text()), (None, expected));
}

#[test]
fn a_page_in_an_unknown_coding_is_not_passed_on_without_the_script() {
    let response = Site::new("").show(Reply::new(HTML, "<p>").header("Content-Encoding", "compress"));
    assert_eq!(response.outcome(), "502 UPSTREAM_FAILED");
}

#[test]
fn a_page_that_breaks_off_does_not_look_complete() {
    let site = Site::new("");
    let compressed = gzip("<p>text".repeat(10_000).as_bytes());
    site.backend.reply(Reply::new(HTML, &compressed[..compressed.len() - 9]).header("Content-Encoding", "gzip"));
    assert!(site.gate.client().try_request("GET", "/long", "").is_err());
    site.gate.wait_for_log(&["a page was broken off", "/long"]);
}

#[test]
fn a_page_of_any_length_passes_whole() {
    let site = Site::new("");
    let (tags, filler) = (site.tags(), "x".repeat(17 << 20));
    for page in [
        format!("<table>{}</table>", "<tr><td>1<td>2".repeat(200_000)),
        format!("<img src='data:{filler}'>"),
        format!("<noscript>{filler}</noscript>"),
    ] {
        assert!(site.show(Reply::new(HTML, &page)).text() == tags.clone() + &page);
    }
}

#[test]
fn the_start_of_a_page_arrives_before_the_backend_has_sent_its_end() {
    let site = Site::new("");
    let has_arrived = Arc::new(Barrier::new(2));
    let waiting = has_arrived.clone();
    site.backend.take_over(move |_, wire| {
        wire.write_all(b"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nTransfer-Encoding: chunked\r\n\r\n")?;
        wire.write_all(&chunk("<p>first\n"))?;
        waiting.wait();
        wire.write_all(&[chunk("<p>second\n"), chunk("")].concat())
    });
    let mut lines = BufReader::new(site.gate.client().begin("GET", "/")).lines();
    let mut read_to = |end: &str| lines.any(|line| line.unwrap().ends_with(end));
    assert!(read_to("<p>first"));
    has_arrived.wait();
    assert!(read_to("<p>second"));
}

#[test]
fn what_is_no_page_passes_unchanged() {
    let site = Site::new("");
    for (body, reply) in [
        ("<p>", Reply::new("text/plain", "<p>")),
        ("<p>", Reply::new(HTML, "<p>").header("Content-Disposition", "attachment; filename=a.html")),
        ("OK", Reply::new(HTML, "OK")),
        ("", Reply::new(HTML, "")),
        ("", Reply::new(HTML, "").header("Content-Encoding", "gzip")),
        (r#"{ "html": "<b>" }"#, Reply::new(HTML, r#"{ "html": "<b>" }"#)),
    ] {
        assert_eq!(site.show(reply).text(), body);
    }
}

#[test]
fn only_matching_paths_get_the_script_but_with_any_status() {
    let (backend, gate) = start("page = [{ path = '/account/**' }]");
    backend.reply(Reply::new(HTML, "<p>").status(401));
    assert_eq!(gate.client().get("/shop").text(), "<p>");
    assert!(gate.client().get("/Account/login").text().contains(SCRIPT));
}
