//! No 304 may revive a page that was cached without the script, or with other rules.
//!
//! Whether an answer is a page shows only when it comes. So a request that may be for one goes to the backend without
//! its conditions, and if the answer is something else, we apply them ourselves.

use http::header::{ACCEPT, CONTENT_ENCODING, CONTENT_TYPE, ETAG, IF_MODIFIED_SINCE, IF_NONE_MATCH, LAST_MODIFIED};
use http::{HeaderMap, HeaderValue, Method, Request, Response, StatusCode};

use crate::body::MediaType;
use crate::proxy::message::{body::Body, headers};

/// The values of `Sec-Fetch-Dest` with which a browser asks for something to show in a window or a frame.
pub const FRAME_DESTINATIONS: [&str; 6] = ["document", "iframe", "frame", "fencedframe", "embed", "object"];

/// These tell an asset from a page for clients that do not say what they want.
const ASSET_EXTENSIONS: [&str; 14] =
    ["js", "mjs", "css", "png", "jpg", "jpeg", "gif", "svg", "webp", "avif", "ico", "woff", "woff2", "ttf"];

#[derive(Default)]
pub struct Conditions {
    tags: Option<HeaderValue>,
    date: Option<HeaderValue>,
}

impl Conditions {
    /// Takes them out of a request that may be for a page.
    pub fn take(request: &mut Request<Body>) -> Self {
        if !matches!(*request.method(), Method::GET | Method::HEAD) {
            return Self::default();
        }
        let wants_page = headers::list(request.headers(), &ACCEPT).any(|range| MediaType::new(range).is("text/html"));
        if !wants_page && wants_asset(request) {
            return Self::default();
        }
        let headers = request.headers_mut();
        let conditions = Self { tags: tags_of(headers), date: headers.get(IF_MODIFIED_SINCE).cloned() };
        headers::remove_conditions(headers);
        conditions
    }

    /// Reads only `If-None-Match`, for a response of our own.
    pub fn of(headers: &HeaderMap) -> Self {
        Self { tags: tags_of(headers), date: None }
    }

    /// Turns a response that the client has already into a 304.
    pub fn apply(&self, mut response: Response<Body>) -> Response<Body> {
        if response.status() == StatusCode::OK && self.match_with(response.headers()) {
            *response.status_mut() = StatusCode::NOT_MODIFIED;
            *response.body_mut() = Body::default();
            headers::describe_new_body(response.headers_mut(), None);
            headers::remove_where(response.headers_mut(), |name| [CONTENT_TYPE, CONTENT_ENCODING].contains(name));
        }
        response
    }

    /// Dates must be equal, as in nginx.
    fn match_with(&self, headers: &HeaderMap) -> bool {
        match (&self.tags, headers.get(ETAG)) {
            (Some(tags), Some(current)) => {
                tags.as_bytes().split(|&byte| byte == b',').any(|tag| opaque(tag) == opaque(current.as_bytes()))
            }
            (Some(_), None) => false,
            (None, _) => self.date.is_some() && self.date.as_ref() == headers.get(LAST_MODIFIED),
        }
    }
}

fn wants_asset(request: &Request<Body>) -> bool {
    let headers = request.headers();
    let extension = request.uri().path().rsplit_once('.').map_or("", |(_, extension)| extension);
    // `empty` is a script's request, such as a service worker's, which may be for a page too.
    let is_asset = |kind: &HeaderValue| kind != "empty" && !FRAME_DESTINATIONS.iter().any(|frame| kind == frame);
    headers.get("sec-fetch-dest").is_some_and(is_asset)
        || headers::list(headers, &ACCEPT).next().is_some_and(|best| best.starts_with(b"image/") || best == b"text/css")
        || ASSET_EXTENSIONS.iter().any(|asset| asset.eq_ignore_ascii_case(extension))
}

fn tags_of(headers: &HeaderMap) -> Option<HeaderValue> {
    headers::join(headers::list(headers, &IF_NONE_MATCH), ",")
}

/// An entity tag without the mark of a weak one.
fn opaque(tag: &[u8]) -> &[u8] {
    tag.strip_prefix(b"W/").unwrap_or(tag)
}
