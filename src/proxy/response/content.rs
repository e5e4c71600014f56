//! What the headers of an answer say about its body.

use encoding_rs::Encoding;
use http::{
    HeaderMap,
    header::{CONTENT_DISPOSITION, CONTENT_TYPE},
};

use crate::{
    body::{MediaType, html::Syntax},
    proxy::message::headers,
};

/// `None` unless a browser would show the answer as a page.
pub fn syntax(headers: &HeaderMap) -> Option<Syntax> {
    let media = headers::media_type(headers)?;
    if media.is("text/html") { Some(Syntax::Html) } else { media.is("application/xhtml+xml").then_some(Syntax::Xml) }
}

/// Whether its type starts with `kind`, such as `text/`.
pub fn is_of_kind(headers: &HeaderMap, kind: &str) -> bool {
    let start = headers.get_all(CONTENT_TYPE).iter().next_back().and_then(|line| line.as_bytes().get(..kind.len()));
    start.is_some_and(|start| start.eq_ignore_ascii_case(kind.as_bytes()))
}

pub fn is_download(headers: &HeaderMap) -> bool {
    headers.get(CONTENT_DISPOSITION).is_some_and(|value| MediaType::new(value.as_bytes()).is("attachment"))
}

pub fn charset(headers: &HeaderMap) -> Option<&'static Encoding> {
    Encoding::for_label(headers::media_type(headers)?.parameter("charset").ok()??.as_bytes())
}
