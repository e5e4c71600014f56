//! Headers that belong to one hop, or that a changed body would make untrue.

use bytes::Bytes;
use http::{
    HeaderMap, HeaderName, HeaderValue,
    header::{
        CACHE_CONTROL, CONNECTION, CONTENT_LENGTH, CONTENT_TYPE, ETAG, EXPIRES, HOST, IF_MODIFIED_SINCE, IF_NONE_MATCH,
        LAST_MODIFIED, TE, TRAILER, TRANSFER_ENCODING, UPGRADE,
    },
};
use smallvec::SmallVec;

use crate::body::MediaType;

/// The most header lines in one message. hyper's own bound of 100 is less than other servers take.
pub const MOST_HEADERS: usize = 512;

/// What a message's hop-by-hop headers said.
#[derive(Default)]
pub struct Hop {
    pub is_websocket: bool,
    /// A transfer coding that hyper has not undone.
    pub has_other_coding: bool,
    pub takes_trailers: bool,
}

/// `Proxy-Authorization` and `Proxy-Authenticate` stay, as in nginx: we ask for no such credentials, and backends do.
pub fn remove_hop_by_hop(headers: &mut HeaderMap) -> Hop {
    let is_hop_by_hop = |name: &&HeaderName| {
        [CONNECTION, TRANSFER_ENCODING, UPGRADE, TE].contains(name)
            || matches!(name.as_str(), "keep-alive" | "proxy-connection")
    };
    let found: SmallVec<[HeaderName; 4]> = headers.keys().filter(is_hop_by_hop).cloned().collect();
    let mut hop = Hop::default();
    let mut named = SmallVec::<[HeaderName; 2]>::new();
    for name in &found {
        for (position, item) in list(headers, name).enumerate() {
            let is = |word: &str| item.eq_ignore_ascii_case(word.as_bytes());
            match *name {
                CONNECTION if is("keep-alive") || is("close") => {}
                CONNECTION => named.extend(HeaderName::from_bytes(item).ok().filter(|name| name != HOST)),
                TRANSFER_ENCODING => hop.has_other_coding |= position > 0 || !is("chunked"),
                UPGRADE => hop.is_websocket |= is("websocket"),
                TE => hop.takes_trailers |= is("trailers"),
                _ => {}
            }
        }
    }
    if found.contains(&TRANSFER_ENCODING) {
        named.push(CONTENT_LENGTH);
    }
    for name in found.iter().chain(&named) {
        headers.remove(name);
    }
    hop
}

pub fn upgrade_to_websocket(headers: &mut HeaderMap) {
    headers.insert(CONNECTION, HeaderValue::from_static("Upgrade"));
    headers.insert(UPGRADE, HeaderValue::from_static("websocket"));
}

/// Removes a request's conditions, so that no 304 can stand in for the response.
pub fn remove_conditions(headers: &mut HeaderMap) {
    headers.remove(IF_NONE_MATCH);
    headers.remove(IF_MODIFIED_SINCE);
}

/// Describes a body that we have changed. Its length is known unless it streams.
pub fn describe_new_body(headers: &mut HeaderMap, length: Option<usize>) {
    remove_where(headers, |name| {
        name == TRAILER || matches!(name.as_str(), "content-md5" | "digest" | "content-digest" | "repr-digest")
    });
    match length {
        Some(length) => headers.insert(CONTENT_LENGTH, length.into()),
        None => headers.remove(CONTENT_LENGTH),
    };
}

/// Marks a response that no cache may keep. CDNs obey headers of their own before `Cache-Control`.
pub fn forbid_caching(headers: &mut HeaderMap) {
    remove_where(headers, |name| {
        [ETAG, LAST_MODIFIED, EXPIRES].contains(name)
            || name.as_str().ends_with("-cache-control")
            || matches!(name.as_str(), "surrogate-control" | "edge-control" | "x-accel-expires")
    });
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
}

pub fn remove_where(headers: &mut HeaderMap, is_unwanted: impl Fn(&HeaderName) -> bool) {
    let unwanted: SmallVec<[HeaderName; 4]> = headers.keys().filter(|name| is_unwanted(name)).cloned().collect();
    for name in unwanted {
        headers.remove(name);
    }
}

/// Reads the last `Content-Type` line, as browsers do.
pub fn media_type(headers: &HeaderMap) -> Option<MediaType<'_>> {
    headers.get_all(CONTENT_TYPE).iter().next_back().map(|value| MediaType::new(value.as_bytes()))
}

/// The items of a comma-separated header, over all its lines.
pub fn list<'h>(headers: &'h HeaderMap, name: &HeaderName) -> impl DoubleEndedIterator<Item = &'h [u8]> + use<'h> {
    let items = headers.get_all(name).into_iter().flat_map(|line| line.as_bytes().split(|&byte| byte == b','));
    items.map(<[u8]>::trim_ascii).filter(|item| !item.is_empty())
}

/// Returns `None` if there are no items.
pub fn join<'h>(mut items: impl Iterator<Item = &'h [u8]>, separator: &str) -> Option<HeaderValue> {
    let mut line = items.next()?.to_vec();
    for item in items {
        line.extend_from_slice(separator.as_bytes());
        line.extend_from_slice(item);
    }
    HeaderValue::from_maybe_shared(Bytes::from(line)).ok()
}
