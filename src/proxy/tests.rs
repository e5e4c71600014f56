use std::{convert::Infallible, sync::Arc};

use async_compression::tokio::bufread::{BrotliEncoder, DeflateEncoder, GzipEncoder, ZlibEncoder, ZstdEncoder};
use bytes::Bytes;
use futures_util::{FutureExt, stream};
use http::{HeaderMap, Method, header::CONTENT_ENCODING};
use http_body_util::BodyExt;
use proptest::{prelude::*, sample::Index};
use tokio::io::{AsyncRead, AsyncReadExt};

use super::{
    message::{
        body::Body,
        buffer::{Account, Buffered, Unbuffered},
        coding::Codings,
    },
    refusal::Refusal,
    request::{audit::may_name_a_password, fields::Survey},
};
use crate::{
    body::{Format, MediaType},
    config::Policy,
};

const LOGIN: &str = "decrypt = [{ path = '/login', fields = ['password'] }]";

/// Nothing here waits for I/O.
fn now<T>(future: impl Future<Output = T>) -> T {
    future.now_or_never().unwrap()
}

fn split(bytes: &[u8], cuts: &[Index]) -> Body {
    let mut ends: Vec<_> = cuts.iter().map(|cut| cut.index(bytes.len() + 1)).chain([0, bytes.len()]).collect();
    ends.sort_unstable();
    let chunks: Vec<_> = ends.windows(2).map(|ends| Bytes::copy_from_slice(&bytes[ends[0]..ends[1]])).collect();
    Body::from_chunks(stream::iter(chunks.into_iter().map(Ok::<_, Infallible>)))
}

fn read(body: Body) -> Option<Bytes> {
    now(body.collect()).ok().map(|body| body.to_bytes())
}

fn compressed(bytes: &[u8], which: usize) -> (Codings, Vec<u8>) {
    let (name, mut encoder): (_, Box<dyn AsyncRead + Unpin>) = match which {
        0 => ("gzip", Box::new(GzipEncoder::new(bytes))),
        1 => ("deflate", Box::new(ZlibEncoder::new(bytes))),
        2 => ("Deflate", Box::new(DeflateEncoder::new(bytes))),
        3 => ("br", Box::new(BrotliEncoder::new(bytes))),
        _ => ("zstd", Box::new(ZstdEncoder::new(bytes))),
    };
    let mut encoded = Vec::new();
    now(encoder.read_to_end(&mut encoded)).unwrap();
    (Codings::of(&HeaderMap::from_iter([(CONTENT_ENCODING, name.parse().unwrap())])).unwrap(), encoded)
}

/// A body with a password in clear, under a name whose letters are each plain, capital or escaped.
fn body_in_clear(spellings: [u8; 8], syntax: u8) -> (Format, Vec<u8>) {
    let spell = |(letter, how): (u8, u8)| {
        let letter = if how & 1 == 0 { letter } else { letter.to_ascii_uppercase() };
        match (how & 2, syntax) {
            (2, 0) => format!("\\u{letter:04x}"),
            (2, 1) => format!("%{letter:02X}"),
            (2, _) => format!("\\{}", char::from(letter)),
            _ => char::from(letter).to_string(),
        }
    };
    let name: String = "password".bytes().zip(spellings).map(spell).collect();
    let (media, body) = match syntax {
        0 => ("application/json", format!("{{\"{name}\":\"clear\"}}")),
        1 => ("application/x-www-form-urlencoded", format!("a=1&{name}=clear")),
        _ => (
            "multipart/form-data;boundary=B",
            format!("--B\r\nContent-Disposition:form-data;name=\"{name}\"\r\n\r\nclear\r\n--B--"),
        ),
    };
    (Format::of(&MediaType::new(media.as_bytes())).unwrap().unwrap(), body.into_bytes())
}

proptest! {
    #[test]
    fn buffering_does_not_depend_on_the_chunks(bytes: Vec<u8>, cuts: Vec<Index>, limit in 0..100usize) {
        let charge = Account::new(&Arc::default()).for_request(&Policy::of(LOGIN).limits);
        let (was_buffered, body) = match now(Buffered::collect(split(&bytes, &cuts), limit, charge)) {
            Ok(buffered) => (true, buffered.into_body()),
            Err(Unbuffered::TooLarge(body)) => (false, body),
            Err(_) => panic!("neither buffered nor too large"),
        };
        prop_assert_eq!(was_buffered, bytes.len() <= limit);
        prop_assert_eq!(read(body).unwrap(), bytes);
    }

    #[test]
    fn decoding_does_not_depend_on_the_chunks(text in "[a-d]{0,300}", cuts: Vec<Index>, which in 0..5usize) {
        let (codings, encoded) = compressed(text.as_bytes(), which);
        prop_assert_eq!(read(codings.decode(split(&encoded, &cuts))).unwrap(), text);
    }

    #[test]
    fn a_cut_compressed_body_is_an_error(text in "[a-d]{20,300}", end: Index, which in 0..5usize) {
        let (codings, encoded) = compressed(text.as_bytes(), which);
        let cut = &encoded[..1 + end.index(encoded.len() - 1)];
        prop_assert_eq!(read(codings.decode(split(cut, &[]))), None);
    }

    #[test]
    fn no_spelling_of_a_name_gets_plaintext_past_a_rule(spellings: [u8; 8], syntax in 0..3u8) {
        let (policy, (format, body)) = (Policy::of(LOGIN), body_in_clear(spellings, syntax));
        let route = policy.rules.route(&Method::POST, "/login");
        let mut survey = Survey::new(&route);
        survey.body(&format, &body, &mut |_| {}).unwrap();
        prop_assert!(matches!(survey.verdict(), Err(Refusal::Required)));
    }

    #[test]
    fn no_spelling_of_a_name_escapes_the_audits_shortcut(spellings: [u8; 8], syntax in 0..2u8) {
        prop_assert!(may_name_a_password(&body_in_clear(spellings, syntax).1));
    }
}

#[test]
fn a_login_has_room_while_uploads_hold_the_budget() {
    let (limits, budget) = (Policy::of(LOGIN).limits, Arc::default());
    let hold = |size| {
        let body = Body::from(Bytes::from(vec![0; size]));
        now(Buffered::collect(body, size, Account::new(&budget).for_request(&limits))).ok()
    };
    let uploads: Vec<_> = (0..100).map_while(|_| hold(1 << 20)).collect();
    assert_eq!(uploads.len(), 48);
    assert!(hold(4096).is_some());
    drop(uploads);
    assert!(hold(1 << 20).is_some());
}
