use std::{io::Write, sync::Arc};

use async_compression::tokio::bufread::{BrotliEncoder, ZstdEncoder};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use flate2::{
    Compression,
    write::{DeflateEncoder, GzEncoder, ZlibEncoder},
};
use futures_util::FutureExt;
use http::{HeaderMap, header::CONTENT_ENCODING};
use proptest::{collection::vec, prelude::*};
use tokio::io::{AsyncRead, AsyncReadExt};

use super::{BlindSpot, Probe, StreamSearch, WebSocketSearch};

type Encoding = fn(&[u8]) -> Vec<u8>;

const ENCODINGS: [(&str, Encoding); 13] = [
    ("percent", |bytes| each_byte(bytes, |byte| format!("%{byte:02X}"))),
    ("JSON", |bytes| each_byte(bytes, |byte| format!("\\u{byte:04x}"))),
    ("JavaScript", |bytes| each_byte(bytes, |byte| format!("\\x{byte:02x}"))),
    ("HTML", |bytes| each_byte(bytes, |byte| format!("&#{byte};"))),
    ("hex", |bytes| each_byte(bytes, |byte| format!("{byte:02x}"))),
    ("hex after a digit", |bytes| [b"a".to_vec(), each_byte(bytes, |byte| format!("{byte:02X}"))].concat()),
    ("UTF-16LE", |bytes| bytes.iter().flat_map(|&byte| [byte, 0]).collect()),
    ("UTF-16BE", |bytes| bytes.iter().flat_map(|&byte| [0, byte]).collect()),
    ("base64", |bytes| BASE64_STANDARD.encode(bytes).into()),
    ("base64 after a word", |bytes| format!("token{}", BASE64_STANDARD.encode([b"?", bytes].concat())).into()),
    ("base64 for URLs", |bytes| BASE64_URL_SAFE_NO_PAD.encode([b"??", bytes].concat()).into()),
    ("base64 in lines", |bytes| {
        BASE64_STANDARD.encode(bytes).as_bytes().chunks(7).collect::<Vec<_>>().join(&b"\r\n "[..])
    }),
    ("as it is", <[u8]>::to_vec),
];

fn each_byte(bytes: &[u8], write: fn(u8) -> String) -> Vec<u8> {
    bytes.iter().copied().map(write).collect::<String>().into()
}

fn probe() -> Arc<Probe> {
    Arc::new(Probe::new("SealProbe").unwrap())
}

fn compress(coding: &str, bytes: &[u8]) -> Vec<u8> {
    fn read(mut encoder: impl AsyncRead + Unpin) -> Vec<u8> {
        let mut compressed = Vec::new();
        encoder.read_to_end(&mut compressed).now_or_never().unwrap().unwrap();
        compressed
    }
    let mut compressed = Vec::new();
    match coding {
        "gzip" => GzEncoder::new(&mut compressed, Compression::best()).write_all(bytes).unwrap(),
        "deflate" => ZlibEncoder::new(&mut compressed, Compression::best()).write_all(bytes).unwrap(),
        "bare" => DeflateEncoder::new(&mut compressed, Compression::best()).write_all(bytes).unwrap(),
        "br" => return read(BrotliEncoder::with_quality(bytes, async_compression::Level::Precise(3))),
        _ => return read(ZstdEncoder::new(bytes)),
    }
    compressed
}

fn search(codings: &str, body: &[u8], chunk_size: usize) -> (bool, Option<BlindSpot>) {
    let headers = HeaderMap::from_iter([(CONTENT_ENCODING, codings.parse().unwrap())]);
    let mut search = StreamSearch::of_body(&probe(), &headers);
    body.chunks(chunk_size).for_each(|chunk| search.feed(chunk));
    (search.has_found(), search.blind_spot())
}

/// Long enough to be compressed in earnest, and to fill several of a decoder's pieces.
fn page_with(text: &str) -> Vec<u8> {
    format!("{}{text}", "Seal, Probe and more words. ".repeat(3000)).into()
}

#[test]
fn the_probe_is_found_under_any_two_encodings() {
    let probe = probe();
    for (inner_name, inner) in ENCODINGS {
        // HTML has no way to write a zero.
        let can_hold_it = |(name, _): &(&str, _)| !(*name == "HTML" && inner_name.starts_with("UTF-16"));
        for (outer_name, outer) in ENCODINGS.into_iter().filter(can_hold_it) {
            assert!(probe.is_in(outer(&inner(b"SealProbe"))), "{inner_name} within {outer_name}");
            assert!(!probe.is_in(outer(&inner(b"SealProbz"))), "{inner_name} within {outer_name}");
        }
    }
}

#[test]
fn rarer_spellings_are_found() {
    let cookie = format!("session=.{}.sig", BASE64_URL_SAFE_NO_PAD.encode(compress("deflate", b"Seal SealProbe Seal")));
    for text in [&cookie, "Seal=\r\nPr=6Fbe", "[83,101,97,108,80,114,111,98,101]", "%u0053ealProb\\u{65}"] {
        assert!(probe().is_in(text), "{text}");
    }
    let unusual = Probe::new("Prüf 🔑&").unwrap();
    for text in ["Pr%C3%BCf+%F0%9F%94%91%26", r"Pr\u00fcf \ud83d\udd11\u0026", "Pr&uuml;f &#x1F511;&amp;"] {
        assert!(unusual.is_in(text), "{text}");
    }
}

#[test]
fn chunks_may_cut_the_probe_anywhere() {
    for (name, encode) in ENCODINGS {
        assert_eq!(search("identity", &encode(b"a SealProbe"), 1), (true, None), "{name}");
    }
}

#[test]
fn compressed_bodies_are_searched() {
    for (coding, label) in
        [("gzip", "GZIP"), ("deflate", "deflate"), ("bare", "deflate"), ("br", "br"), ("zstd", "zstd")]
    {
        for chunk_size in [7, 1 << 20] {
            assert_eq!(search(label, &compress(coding, &page_with("SealProbe")), chunk_size), (true, None), "{coding}");
            assert_eq!(search(label, &compress(coding, &page_with("")), chunk_size), (false, None), "{coding}");
        }
    }
    let gzipped = compress("gzip", &page_with("SealProbe"));
    assert_eq!(search("gzip, br", &compress("br", &gzipped), 50), (true, None));
    assert_eq!(search("gzip", &[compress("gzip", b"first"), gzipped.clone()].concat(), 50), (true, None));
    assert_eq!(search("identity", &gzipped, 50), (true, None));
}

#[test]
fn what_cannot_be_decompressed_is_a_blind_spot() {
    assert_eq!(search("compress", b"abc", 9), (false, Some(BlindSpot::UnknownCoding)));
    assert_eq!(search("compress", b"", 9), (false, None));
    assert_eq!(search("gzip", b"this is no gzip at all", 99), (false, Some(BlindSpot::BrokenCoding)));
    assert_eq!(search("identity", b"x^ only looks like zlib", 99), (false, None));
}

fn frame(flags: u8, payload: &[u8]) -> Vec<u8> {
    let mask = [7, 99, 200, 31];
    let length = match u8::try_from(payload.len()) {
        Ok(short @ ..126) => vec![0x80 | short],
        _ => [&[0xFE][..], &u16::try_from(payload.len()).unwrap().to_be_bytes()].concat(),
    };
    let masked: Vec<_> = payload.iter().zip(mask.iter().cycle()).map(|(byte, mask)| byte ^ mask).collect();
    [&[flags][..], &length, &mask, &masked].concat()
}

fn search_frames(frames: &[Vec<u8>]) -> (bool, Option<BlindSpot>) {
    let mut search = WebSocketSearch::new(&probe());
    frames.concat().chunks(3).for_each(|chunk| search.feed(chunk));
    (search.has_found(), search.blind_spot())
}

#[test]
fn a_message_is_found_across_fragments_and_pings() {
    let frames = [frame(0x82, &[b'.'; 300]), frame(0x01, b"Seal"), frame(0x89, b"ping"), frame(0x80, b"Probe")];
    assert_eq!(search_frames(&frames), (true, None));
    assert_eq!(search_frames(&frames[..3]), (false, None));
    assert_eq!(search_frames(&[frame(0xA1, b"unknown")]), (false, Some(BlindSpot::WebSocketFraming)));
}

#[test]
fn compressed_messages_share_their_dictionary() {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::best());
    let frames = ["a long SealProb, said once", "a long SealProbe"].map(|message| {
        encoder.write_all(message.as_bytes()).unwrap();
        encoder.flush().unwrap();
        let compressed = std::mem::take(encoder.get_mut());
        frame(0xC1, &compressed[..compressed.len() - 4])
    });
    assert_eq!(search_frames(&frames[..1]), (false, None));
    assert_eq!(search_frames(&frames), (true, None));
}

proptest! {
    #[test]
    fn no_bytes_around_the_probe_hide_it(before in vec(any::<u8>(), 0..40), after in vec(any::<u8>(), 0..40)) {
        let bytes = [&before[..], b"SealProbe", &after].concat();
        prop_assert!(probe().is_in(BASE64_STANDARD.encode(&bytes)));
        search_frames(&[before, after]);
    }
}
