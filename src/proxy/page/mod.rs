//! The step for HTML: pages get the script, and passwords that the backend writes back into them come out.

mod caching;
mod listing;
mod script;
mod stream;
mod tags;

use encoding_rs::Encoding;
use http::header::{ACCEPT_RANGES, CONTENT_DISPOSITION, CONTENT_ENCODING, ETAG, HOST, LAST_MODIFIED, VARY};
use http::{HeaderMap, HeaderName, HeaderValue, Request, Response, StatusCode};
use hyper::body::Body as _;

use super::coding::{self, Codings};
use super::pipeline::Exchange;
use super::{Body, Refusal, headers};
use crate::body::MediaType;
use crate::body::html::{Changes, Controls, EchoTest, Page, Rewriter};
use crate::protocol::Password;
use caching::Conditions;
pub use script::script_for;

/// What the step needs of a request, which is gone by the time of its response.
pub struct Visit {
    path: String,
    /// As the browser knows it.
    host: Option<HeaderValue>,
    takes_gzip: bool,
    conditions: Conditions,
}

impl Exchange<'_> {
    /// Takes out of a request what would let the backend answer with less than the whole page.
    pub fn visit(&self, request: &mut Request<Body>) -> Visit {
        let conditions = if self.route.page { Conditions::take(request) } else { Conditions::default() };
        let headers = request.headers();
        let first = |name| HeaderValue::from_bytes(headers::list(headers, &name).next()?).ok();
        let host = first(HeaderName::from_static("x-forwarded-host")).or_else(|| first(HOST));
        Visit { path: request.uri().path().to_owned(), host, takes_gzip: coding::takes_gzip(headers), conditions }
    }

    /// Passes on whatever is not HTML. `passwords` are those that the request had.
    pub fn respond_with_page(
        &self,
        response: Response<Body>,
        visit: Visit,
        passwords: Vec<Password>,
    ) -> Result<Response<Body>, Refusal> {
        let is_html = headers::media_type(response.headers())
            .is_some_and(|media| media.is("text/html") || media.is("application/xhtml+xml"));
        let is_page = is_html && self.route.page && !is_download(response.headers());
        let is_whole = !matches!(response.status(), StatusCode::PARTIAL_CONTENT | StatusCode::NOT_MODIFIED);
        if !is_whole || !(is_page || (is_html && !passwords.is_empty())) {
            return Ok(visit.conditions.apply(response));
        }

        let (mut head, body) = response.into_parts();
        let headers = &mut head.headers;
        headers::describe_new_body(headers, None);
        headers::remove_where(headers, |name| [ETAG, LAST_MODIFIED, ACCEPT_RANGES].contains(name));
        let changes = Changes { page: is_page.then(|| self.page(headers, &visit)), echo: self.echo_test(passwords) };
        let codings = Codings::of(headers).ok_or_else(coding::unknown)?;
        let gzip = !codings.is_identity() && visit.takes_gzip && !body.is_end_stream();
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

    fn page(&self, headers: &mut HeaderMap, visit: &Visit) -> Page {
        let source = |route| tags::source(visit.host.as_ref(), &format!("{}/{route}", self.policy.prefix));
        let challenge = source("challenge");
        Page {
            tags: tags::admit(headers, self.snapshot, &source("sealgate.js"), &challenge),
            challenge,
            controls: Controls::new(Box::new(self.snapshot.clone()), &visit.path),
        }
    }

    fn echo_test(&self, passwords: Vec<Password>) -> Option<EchoTest> {
        if passwords.is_empty() {
            return None;
        }
        let echoed = self.proxy.metrics.passwords.with_label_values(&[self.route.label, "echoed"]);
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
