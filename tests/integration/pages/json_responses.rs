//! Responses to inject into, as backends really send them.

use async_compression::Level::Fastest;
use async_compression::tokio::bufread::{BrotliEncoder, DeflateEncoder, GzipEncoder, ZlibEncoder, ZstdEncoder};
use serde_json::json;
use tokio::io::{AsyncRead, AsyncReadExt};

use crate::support::{JSON, MEMBER, PASSWORD, Reply, start};

const CODINGS: [&str; 4] = ["gzip", "deflate", "br", "zstd"];
const BODY: &str = r#"{"greeting":"Grüezi 🦭"}"#;

#[test]
fn chunked_and_split_at_any_byte() {
    for size in [1, 2, 7] {
        assert_injected(Reply::new(JSON, BODY).chunked(size));
    }
}

#[test]
fn of_any_json_type() {
    for content_type in ["APPLICATION/JSON", "application/json;charset=UTF-8", "application/hal+json; profile=\"a;b\""]
    {
        assert_injected(Reply::new(content_type, BODY));
    }
}

#[test]
fn compressed_in_any_coding() {
    for coding in CODINGS {
        assert_injected(compressed(coding, BODY).chunked(5));
    }
}

#[test]
fn deflated_without_the_zlib_wrapper() {
    assert_injected(
        Reply::new(JSON, drain(DeflateEncoder::new(BODY.as_bytes()))).header("Content-Encoding", "deflate"),
    );
}

#[test]
fn gzipped_in_two_members() {
    let members = [&BODY[..5], &BODY[5..]].map(|part| compress("gzip", part));
    assert_injected(Reply::new(JSON, members.concat()).header("Content-Encoding", "GZIP"));
}

#[test]
fn with_a_byte_order_mark_which_stays() {
    let (backend, gate) = start("");
    backend.reply(Reply::new(JSON, "\u{FEFF}{}"));
    assert!(gate.client().get("/start").text().starts_with(&format!("\u{FEFF}{{\"{MEMBER}\"")));
}

#[test]
fn in_a_legacy_charset_whose_bytes_stay() {
    let (backend, gate) = start("");
    backend.reply(Reply::new("application/json; charset=ISO-8859-1", b"{\"name\":\"Zo\xEB\"}"));
    let response = gate.client().get("/start");
    assert!(response.text().contains(MEMBER));
    assert!(response.body.windows(5).any(|bytes| bytes == b"\"Zo\xEB\""));
}

#[test]
fn in_utf_16() {
    let (backend, gate) = start("");
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    backend.reply(Reply::new("application/json; charset=utf-16", utf16("\u{FEFF}{}")));
    assert!(gate.client().get("/start").body.starts_with(&utf16(&format!("\u{FEFF}{{\"{MEMBER}\""))));
}

#[test]
fn the_backend_is_offered_only_codings_that_we_can_read() {
    let (backend, gate) = start("");
    let client = gate.client().with_header("Accept-Encoding", "dcb, gzip;q=0.5, *");
    for (target, offered) in [("/start", "gzip;q=0.5"), ("/file", "dcb, gzip;q=0.5, *")] {
        client.get(target);
        assert_eq!(backend.last().header("accept-encoding"), Some(offered));
    }
    backend.reply(Reply::new(JSON, "{}").header("Content-Encoding", "dcb"));
    assert_eq!(client.get("/start").outcome(), "502 UPSTREAM_FAILED");
}

#[test]
fn an_echo_is_found_in_a_compressed_error() {
    let (backend, gate) = start("");
    backend.reply(compressed("gzip", &json!([PASSWORD]).to_string()).status(400));
    assert_eq!(gate.client().login().json(), json!([""]));
}

#[test]
fn one_over_the_limit_passes_unchanged_and_is_logged() {
    let (backend, gate) = start("limits.response_body = '16KiB'");
    let sized = |length: usize| "{}".to_owned() + &" ".repeat(length - 2);
    for frame in [|reply| reply, |reply: Reply| reply.chunked(1000)] {
        backend.reply(frame(Reply::new(JSON, sized(16_384))));
        assert!(gate.client().get("/start").text().contains(MEMBER));
        for length in [16_385, 500_000] {
            backend.reply(frame(Reply::new(JSON, sized(length))));
            assert!(gate.client().get("/start").text() == sized(length));
        }
    }
    gate.wait_for_log(&["limits.response_body"]);
}

#[test]
fn so_does_one_that_expands_beyond_it() {
    let (backend, gate) = start("limits.response_body = '16KiB'");
    let bomb = "{}".to_owned() + &" ".repeat(1 << 20);
    for coding in CODINGS {
        backend.reply(compressed(coding, &bomb));
        let response = gate.client().get("/start");
        assert_eq!(response.header("content-encoding"), Some(coding));
        assert!(response.body == compress(coding, &bomb), "{coding}");
    }
}

#[test]
fn a_cut_compressed_body_is_a_broken_answer() {
    let (backend, gate) = start("");
    let whole = compress("gzip", BODY);
    let cut = &whole[..whole.len() - 6];
    backend.reply(Reply::new(JSON, cut).header("Content-Encoding", "gzip"));
    assert_eq!(gate.client().get("/start").outcome(), "502 UPSTREAM_FAILED");
}

#[track_caller]
fn assert_injected(reply: Reply) {
    let (backend, gate) = start("");
    backend.reply(reply);
    let response = gate.client().with_header("Accept-Encoding", &CODINGS.join(", ")).get("/start");
    assert_eq!(response.header("content-encoding"), None);
    assert_eq!(response.json()["greeting"], "Grüezi 🦭");
    assert!(response.json()[MEMBER].is_object());
}

fn compressed(coding: &str, text: &str) -> Reply {
    Reply::new(JSON, compress(coding, text)).header("Content-Encoding", coding)
}

fn compress(coding: &str, text: &str) -> Vec<u8> {
    let bytes = text.as_bytes();
    match coding {
        "gzip" => drain(GzipEncoder::new(bytes)),
        "deflate" => drain(ZlibEncoder::new(bytes)),
        "br" => drain(BrotliEncoder::with_quality(bytes, Fastest)),
        _ => drain(ZstdEncoder::new(bytes)),
    }
}

fn drain(mut encoder: impl AsyncRead + Unpin) -> Vec<u8> {
    let mut bytes = Vec::new();
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(encoder.read_to_end(&mut bytes)).unwrap();
    bytes
}
