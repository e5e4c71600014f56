//! Finds the nonces in a refused request that could not be scanned.
//!
//! Whoever recorded such a request can mend it and send it again, so its nonces must be spent. Its headers cannot be
//! trusted to say what its body is, so the body is searched in each spelling that it could have.

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use bytes::Bytes;
use futures_util::StreamExt;
use http::{HeaderMap, HeaderValue, header::CONTENT_ENCODING};
use memchr::memmem;
use percent_encoding::percent_decode;

use super::found::Exposed;
use crate::{
    protocol::Nonce,
    proxy::message::{body::Body, coding::Codings},
};

/// How far a body is expanded. Text shrinks to a tenth or so, and more would let a small request cost a lot.
const MOST_EXPANSION: usize = 128;

/// Notes what a body exposes. It is decompressed up to `limit` bytes.
pub async fn body(exposed: &mut Exposed, body: Vec<u8>, headers: &HeaderMap, limit: usize) {
    let mut seems_sealed = search(exposed, &body);
    let limit = limit.min(body.len().saturating_mul(MOST_EXPANSION));
    let declared = Codings::of(headers).filter(|codings| !codings.is_identity());
    if let Some(codings) = declared.or_else(|| sniffed(&body)) {
        let mut chunks = codings.decode(Body::from(Bytes::from(body))).into_chunks();
        let mut decoded = Vec::new();
        // What comes before an error counts too.
        while decoded.len() < limit
            && let Some(Ok(chunk)) = chunks.next().await
        {
            decoded.extend_from_slice(&chunk);
        }
        seems_sealed |= search(exposed, &decoded);
    }
    exposed.cookie |= seems_sealed && exposed.named.is_empty();
}

/// Returns whether the text seems to hold an envelope.
fn search(exposed: &mut Exposed, text: &[u8]) -> bool {
    // ASCII in UTF-16 or UTF-32 is the same bytes among zeros.
    let narrow: Vec<u8> = text.iter().copied().filter(|&byte| byte != 0).collect();
    let mut seems_sealed = false;
    for spelling in [unquote(&narrow), percent_decode(&narrow).collect(), base64_runs(&narrow), narrow] {
        let plain = plain_quotes(&spelling);
        exposed.add(Nonce::mentioned_in(&plain));
        seems_sealed |= [b"\"key".as_slice(), b"\"iv"].iter().any(|member| memmem::find(&plain, member).is_some());
    }
    seems_sealed
}

/// The compression that a body has without saying so.
fn sniffed(body: &[u8]) -> Option<Codings> {
    let name = match body {
        [0x1F, 0x8B, ..] => "gzip",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "zstd",
        [0x78, 0x01 | 0x5E | 0x9C | 0xDA, ..] => "deflate",
        _ => return None,
    };
    Codings::of(&HeaderMap::from_iter([(CONTENT_ENCODING, HeaderValue::from_static(name))]))
}

/// Undoes how .NET's JSON, XML and forms write the quotes and spaces of an envelope.
fn plain_quotes(text: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(text).replace('+', " ");
    ["\\u0022", "&quot;", "&#34;"].iter().fold(text, |text, quote| text.replace(quote, "\"")).into_bytes()
}

/// Undoes quoted-printable, as far as a nonce needs it.
fn unquote(text: &[u8]) -> Vec<u8> {
    String::from_utf8_lossy(text).replace("=\r\n", "").replace("=22", "\"").into_bytes()
}

/// Decodes what may be base64, such as the content of a part with that transfer encoding.
fn base64_runs(text: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(text).replace("\r\n\r\n", " ").replace(['\r', '\n'], "");
    let runs = text.split(|letter: char| !letter.is_ascii_alphanumeric() && !"+/".contains(letter));
    let whole_groups = runs.filter_map(|run| run.get(..run.len() / 4 * 4)).filter(|run| !run.is_empty());
    whole_groups.filter_map(|run| BASE64_STANDARD_NO_PAD.decode(run).ok()).flatten().collect()
}
