//! What the step for pages needs of a request, which is gone by the time of its answer.

use http::header::{CONTENT_TYPE, HOST, IF_RANGE, RANGE};
use http::{HeaderName, HeaderValue, Method, Request, Response, StatusCode};
use hyper::body::Body as _;

use super::requester::Requester;
use crate::proxy::message::{body::Body, coding, headers};
use crate::proxy::response::{conditions::Conditions, content};

pub struct PageRequest {
    pub method: Method,
    pub(super) path: String,
    /// The host as the browser knows it.
    pub(super) host: Option<HeaderValue>,
    pub(super) takes_gzip: bool,
    pub(super) conditions: Conditions,
    /// It is `None` if no `[[page]]` rule covers the request.
    pub(super) requester: Option<Requester>,
    has_if_range: bool,
    /// A copy without `Range`, if the request has that header and may be for a page.
    without_range: Option<Box<Request<Body>>>,
}

impl PageRequest {
    /// Takes out of a request what would let the backend answer 304 for a page.
    pub fn prepare(request: &mut Request<Body>, has_rule: bool) -> Self {
        let conditions = if has_rule { Conditions::take(request) } else { Conditions::default() };
        let headers = request.headers();
        let requester = has_rule.then(|| Requester::of(headers));
        let first = |name| HeaderValue::from_bytes(headers::list(headers, &name).next()?).ok();
        let may_get_part_of_page = requester.is_some_and(|requester| requester.may_show) && headers.contains_key(RANGE);
        let is_repeatable = request.method().is_safe() && request.body().is_end_stream();
        Self {
            method: request.method().clone(),
            path: request.uri().path().to_owned(),
            host: first(HeaderName::from_static("x-forwarded-host")).or_else(|| first(HOST)),
            takes_gzip: coding::takes_gzip(headers),
            conditions,
            requester,
            has_if_range: headers.contains_key(IF_RANGE),
            without_range: (may_get_part_of_page && is_repeatable).then(|| Box::new(without_range(request))),
        }
    }

    /// Only the answer shows whether a range is of a download or of a page. A part of a page cannot be given the
    /// script, so this returns the request to send in place of the first. HTTP lets a server ignore `Range`.
    pub fn request_for_whole_page(&mut self, response: &Response<Body>) -> Option<Request<Body>> {
        self.without_range.take().filter(|_| self.is_part_of_page(response)).map(|request| *request)
    }

    pub(super) fn is_part_of_page(&self, response: &Response<Body>) -> bool {
        let headers = response.headers();
        // The answer to `If-Range` may leave the type out, since the client knows it from an earlier part.
        let may_be_html =
            content::syntax(headers).is_some() || (self.has_if_range && !headers.contains_key(CONTENT_TYPE));
        response.status() == StatusCode::PARTIAL_CONTENT && may_be_html && !content::is_download(headers)
    }
}

fn without_range(request: &Request<Body>) -> Request<Body> {
    let mut whole = Request::new(Body::default());
    (*whole.method_mut(), *whole.uri_mut()) = (request.method().clone(), request.uri().clone());
    whole.headers_mut().clone_from(request.headers());
    whole.extensions_mut().clone_from(request.extensions());
    headers::remove_where(whole.headers_mut(), |name| [RANGE, IF_RANGE].contains(name));
    whole
}
