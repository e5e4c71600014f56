//! The route of the script that pages load.

use http::header::{CACHE_CONTROL, CONTENT_ENCODING, ETAG, VARY};
use http::{HeaderValue, Request, Response};

use super::conditions::Conditions;
use crate::browser::Script;
use crate::proxy::client::Cors;
use crate::proxy::message::{body::Body, coding};

pub fn serve<B>(request: &Request<B>, script: &Script, cors: &Cors) -> Response<Body> {
    let gzip = coding::takes_gzip(request.headers());
    let body = if gzip { &script.gzipped } else { &script.text };
    let mut response = cors.own_response("text/javascript; charset=utf-8", body.clone().into());

    // During an upgrade a page may name the version of another replica, which this text must not be cached as.
    let is_current = request.uri().query().and_then(|query| query.strip_prefix("v=")) == Some(&script.version);
    let caching = if is_current { "public, max-age=31536000, immutable" } else { "no-cache" };
    let headers = response.headers_mut();
    headers.insert(CACHE_CONTROL, HeaderValue::from_static(caching));
    headers.append(VARY, HeaderValue::from_static("accept-encoding"));
    headers.extend(HeaderValue::try_from(format!("W/\"{}\"", script.version)).map(|tag| (ETAG, tag)));
    headers.extend(gzip.then_some((CONTENT_ENCODING, HeaderValue::from_static("gzip"))));
    Conditions::of(request.headers()).apply(response)
}
