//! Whether a browser will show an answer, or a page's script has fetched it.
//!
//! That decides about HTML which does not start like a whole page: shown, it is a sloppy page and needs the script;
//! fetched, it is a fragment and must stay as it is. In doubt it counts as shown, since that keeps passwords safe.

use http::header::{ACCEPT, CACHE_CONTROL, REFERER, VARY};
use http::{HeaderMap, HeaderValue};

use crate::body::MediaType;
use crate::proxy::{message::headers, response::conditions::FRAME_DESTINATIONS};

#[derive(Clone, Copy)]
pub struct Requester {
    pub may_show: bool,
    /// The request headers that decided.
    deciding_headers: &'static str,
}

impl Requester {
    pub fn of(headers: &HeaderMap) -> Self {
        let accepts = |essence| headers::list(headers, &ACCEPT).any(|range| MediaType::new(range).is(essence));
        let has = |name, value: &str| headers.get(name).is_some_and(|found| found == value);
        // Every browser asks for a page like this, and a service worker that passes the request on keeps the header.
        // Turbo and jQuery name only one of the two.
        if accepts("application/xhtml+xml") && accepts("application/xml") {
            return Self { may_show: true, deciding_headers: "accept" };
        }
        if headers.contains_key("sec-fetch-dest") {
            let may_show = FRAME_DESTINATIONS.iter().any(|kind| has("sec-fetch-dest", kind))
                || has("sec-fetch-mode", "navigate")
                // A browser keeps what it prefetches for the next navigation.
                || headers.contains_key("sec-purpose");
            return Self { may_show, deciding_headers: "accept, sec-fetch-dest, sec-fetch-mode, sec-purpose" };
        }
        // Browsers send no `Sec-Fetch-Dest` over plain HTTP, and some proxies drop it.
        let is_from_script = has("x-requested-with", "XMLHttpRequest")
            || headers.contains_key("hx-request")
            || headers.contains_key("turbo-frame")
            || (headers.contains_key(REFERER) && headers.contains_key(ACCEPT) && !accepts("text/html"));
        let deciding_headers = "accept, sec-fetch-dest, x-requested-with, hx-request, turbo-frame, referer";
        Self { may_show: !is_from_script, deciding_headers }
    }

    /// Keeps caches from handing this requester's answer to the other kind.
    pub fn add_vary(self, headers: &mut HeaderMap) {
        add_vary(headers, self.deciding_headers);
    }
}

/// Adds those of the comma-separated `names` that `Vary` lacks.
pub fn add_vary(headers: &mut HeaderMap, names: &'static str) {
    let is_new = |name: &&[u8]| !headers::list(headers, &VARY).any(|known| known.eq_ignore_ascii_case(name));
    let all = headers::list(headers, &VARY).chain(names.split(", ").map(str::as_bytes).filter(is_new));
    // It stays one line, since some caches read only one.
    if let Some(line) = headers::join(all, ", ") {
        headers.insert(VARY, line);
    }
}

/// Many CDNs ignore `Vary`. One that kept a fetched form would show it to everyone as a page without the script.
pub fn keep_from_shared_caches(headers: &mut HeaderMap) {
    let is = |directive: &[u8], name: &str| directive.eq_ignore_ascii_case(name.as_bytes());
    let is_for_shared_caches = |directive: &[u8]| {
        let name = directive.split(|&byte| byte == b'=').next().unwrap_or_default();
        is(name, "public") || is(name, "s-maxage")
    };
    let directives = || headers::list(headers, &CACHE_CONTROL);
    if !directives().any(|directive| is(directive, "private") || is(directive, "no-store")) {
        let kept = directives().filter(|directive| !is_for_shared_caches(directive));
        let line = headers::join(kept.chain([b"private".as_slice()]), ", ");
        headers.insert(CACHE_CONTROL, line.unwrap_or(HeaderValue::from_static("private")));
    }
    headers::remove_where(headers, |name| name.as_str().ends_with("-cache-control") || name == "surrogate-control");
}
