//! The step for HTML: pages get the script, and passwords that the backend writes back into them come out.

mod listing;
mod stream;
mod tags;

use std::sync::Arc;

use encoding_rs::Encoding;
use http::header::{ACCEPT_RANGES, CONTENT_DISPOSITION, CONTENT_ENCODING, ETAG, HOST, LAST_MODIFIED, VARY};
use http::{HeaderMap, HeaderName, HeaderValue, Request, Response, StatusCode};
use hyper::body::Body as _;

use super::conditions::Conditions;
use crate::body::MediaType;
use crate::body::html::{Changes, Controls, EchoTest, Page, Rewriter};
use crate::protocol::Password;
use crate::proxy::message::{
    body::Body,
    coding::{self, Codings},
    headers,
};
use crate::proxy::{refusal::Refusal, series::PasswordCounts, snapshot::Snapshot};

/// Rewrites the HTML answer to one request.
pub struct PageStep<'a> {
    /// A `[[page]]` rule covers the request.
    pub has_rule: bool,
    pub snapshot: &'a Arc<Snapshot>,
    pub counts: PasswordCounts<'a>,
}

/// What the step needs of a request, which is gone by the time of its response.
pub struct PageRequest {
    path: String,
    /// As the browser knows it.
    host: Option<HeaderValue>,
    takes_gzip: bool,
    conditions: Conditions,
}

impl PageRequest {
    /// Takes out of a request what would let the backend answer with less than the whole page.
    pub fn prepare(request: &mut Request<Body>, has_rule: bool) -> Self {
        let conditions = if has_rule { Conditions::take(request) } else { Conditions::default() };
        let headers = request.headers();
        let first = |name| HeaderValue::from_bytes(headers::list(headers, &name).next()?).ok();
        let host = first(HeaderName::from_static("x-forwarded-host")).or_else(|| first(HOST));
        Self { path: request.uri().path().to_owned(), host, takes_gzip: coding::takes_gzip(headers), conditions }
    }
}

impl PageStep<'_> {
    /// Passes on whatever is not HTML. `passwords` are those that the request had.
    pub fn apply(
        &self,
        response: Response<Body>,
        request: PageRequest,
        passwords: Vec<Password>,
    ) -> Result<Response<Body>, Refusal> {
        let is_html = headers::media_type(response.headers())
            .is_some_and(|media| media.is("text/html") || media.is("application/xhtml+xml"));
        let is_page = is_html && self.has_rule && !is_download(response.headers());
        let is_whole = !matches!(response.status(), StatusCode::PARTIAL_CONTENT | StatusCode::NOT_MODIFIED);
        if !is_whole || !(is_page || (is_html && !passwords.is_empty())) {
            return Ok(request.conditions.apply(response));
        }

        let (mut head, body) = response.into_parts();
        let headers = &mut head.headers;
        headers::describe_new_body(headers, None);
        headers::remove_where(headers, |name| [ETAG, LAST_MODIFIED, ACCEPT_RANGES].contains(name));
        let changes = Changes { page: is_page.then(|| self.page(headers, &request)), echo: self.echo_test(passwords) };
        let codings = Codings::of(headers).ok_or_else(Refusal::unknown_coding)?;
        let gzip = !codings.is_identity() && request.takes_gzip && !body.is_end_stream();
        headers.remove(CONTENT_ENCODING);
        if gzip {
            headers.insert(CONTENT_ENCODING, HeaderValue::from_static("gzip"));
            if !headers::list(headers, &VARY).any(|name| name.eq_ignore_ascii_case(b"accept-encoding")) {
                headers.append(VARY, HeaderValue::from_static("accept-encoding"));
            }
        }
        // The answer to a HEAD has the page's headers, and nothing to rewrite.
        let body = match body.is_end_stream() {
            true => body,
            false => stream::rewrite(codings.decode(body), Rewriter::new(changes, charset(headers)), gzip),
        };
        Ok(Response::from_parts(head, body))
    }

    fn page(&self, headers: &mut HeaderMap, request: &PageRequest) -> Page {
        let source = |route| tags::source(request.host.as_ref(), &format!("{}/{route}", self.snapshot.policy.prefix));
        let challenge = source("challenge");
        Page {
            tags: tags::admit(headers, self.snapshot, &source("sealgate.js"), &challenge),
            challenge,
            controls: Controls::new(Box::new(self.snapshot.clone()), &request.path),
        }
    }

    fn echo_test(&self, passwords: Vec<Password>) -> Option<EchoTest> {
        if passwords.is_empty() {
            return None;
        }
        let echoed = self.counts.counter("echoed");
        Some(Box::new(move |value| {
            let is_echo = passwords.iter().map(Password::expose).any(|text| !text.is_empty() && value.spells(text));
            echoed.inc_by(is_echo.into());
            is_echo
        }))
    }
}

fn is_download(headers: &HeaderMap) -> bool {
    headers.get(CONTENT_DISPOSITION).is_some_and(|value| MediaType::new(value.as_bytes()).is("attachment"))
}

fn charset(headers: &HeaderMap) -> Option<&'static Encoding> {
    Encoding::for_label(headers::media_type(headers)?.parameter("charset").ok()??.as_bytes())
}
