//! Decides whether an answer is a page, and gives it the headers and the body that follow from that.

use std::sync::Arc;

use http::header::{ACCEPT_RANGES, CONTENT_ENCODING, ETAG, LAST_MODIFIED};
use http::{HeaderMap, HeaderValue, Method, Response, StatusCode};
use hyper::body::Body as _;

use super::listing::FormRules;
use super::preview::Preview;
use super::request::PageRequest;
use super::requester::{add_vary, keep_from_shared_caches};
use super::stream::RewrittenBody;
use super::tags;
use crate::body::echo::Echoes;
use crate::body::html::{Changes, Controls, Page, Rewriter, Shape, Syntax};
use crate::proxy::message::{body::Body, coding::Codings, headers};
use crate::proxy::response::content;
use crate::proxy::{refusal::Refusal, snapshot::Snapshot};
use crate::telemetry::log::Throttle;

/// Rewrites the answer to one request as it streams.
pub struct PageStep<'a> {
    pub request: PageRequest,
    pub snapshot: &'a Arc<Snapshot>,
    pub warnings: &'a Arc<Throttle>,
}

impl PageStep<'_> {
    /// Passes on whatever is no page, unless there are `echoes` to look for in it.
    pub async fn apply(self, mut response: Response<Body>, echoes: Option<Echoes>) -> Result<Response<Body>, Refusal> {
        let page = self.page_in(&mut response).await?;
        if page.is_none() && (echoes.is_none() || response.body().is_end_stream()) {
            return Ok(self.request.conditions.apply(response));
        }

        let (mut head, mut body) = response.into_parts();
        let headers = &mut head.headers;
        headers::describe_new_body(headers, None);
        headers::remove_where(headers, |name| [ETAG, LAST_MODIFIED, ACCEPT_RANGES].contains(name));
        let codings = Codings::of(headers).ok_or_else(Refusal::unknown_coding)?;
        // What the backend left uncompressed stays so: it may have a secret whose length must not show.
        let gzip = !codings.is_identity() && self.request.takes_gzip && !body.is_end_stream();
        headers.remove(CONTENT_ENCODING);
        if gzip {
            headers.insert(CONTENT_ENCODING, HeaderValue::from_static("gzip"));
            add_vary(headers, "accept-encoding");
        }
        // The answer to a HEAD has the page's headers, and nothing to rewrite.
        if !body.is_end_stream() {
            let rewriter = rewriter_for(headers, Changes { page, echoes });
            let rewritten = RewrittenBody::new(codings.decode(body), rewriter, gzip);
            body = rewritten.into_body(self.request.path, Arc::clone(self.warnings));
        }
        Ok(Response::from_parts(head, body))
    }

    /// What the answer is to gain, if it may be a page. It also sets the headers that keep caches from mixing up a
    /// fragment and a page.
    async fn page_in(&self, response: &mut Response<Body>) -> Result<Option<Page>, Refusal> {
        let Some(requester) = self.request.requester else { return Ok(None) };
        if self.request.is_part_of_page(response) {
            if requester.may_show {
                return Err(Refusal::UpstreamFailed("it sent only a part of a page that needs the script".to_owned()));
            }
            // A cache could join the parts into a page.
            headers::forbid_caching(response.headers_mut());
            return Ok(None);
        }
        let is_html = content::syntax(response.headers()).is_some() && !content::is_download(response.headers());
        if !is_html || response.status() == StatusCode::NOT_MODIFIED {
            return Ok(None);
        }

        let preview = self.preview(response, !requester.may_show).await?;
        let headers = response.headers_mut();
        if matches!(preview.shape, None | Some(Shape::Fragment)) && self.request.method.is_safe() {
            requester.add_vary(headers);
            if !requester.may_show && !preview.is_harmless {
                keep_from_shared_caches(headers);
            }
        }
        Ok(match preview.shape {
            Some(Shape::Data) => None,
            Some(Shape::Fragment) if !requester.may_show => None,
            _ => Some(self.page(headers, requester.may_show)),
        })
    }

    async fn preview(&self, response: &mut Response<Body>, reads_fragments: bool) -> Result<Preview, Refusal> {
        if response.body().is_end_stream() {
            let shape = (self.request.method != Method::HEAD).then_some(Shape::Data);
            return Ok(Preview { shape, is_harmless: false });
        }
        let codings = Codings::of(response.headers()).ok_or_else(Refusal::unknown_coding)?;
        let sniffer = rewriter_for(response.headers(), Changes::default());
        let preview = Preview::of(response.body_mut(), &codings, sniffer, reads_fragments).await;
        preview.map_err(|error| Refusal::upstream_failed("its answer's body is broken", &*error))
    }

    fn page(&self, headers: &mut HeaderMap, may_be_shown: bool) -> Page {
        let prefix = &self.snapshot.policy.prefix;
        let source = |route| tags::source(self.request.host.as_ref(), &format!("{prefix}/{route}"));
        let challenge = source("challenge");
        let rules = FormRules { snapshot: Arc::clone(self.snapshot), warnings: Arc::clone(self.warnings) };
        Page {
            tags: tags::admit(headers, self.snapshot, &source("sealgate.js"), &challenge),
            challenge,
            controls: Controls::new(Box::new(rules), &self.request.path),
            may_be_shown,
        }
    }
}

fn rewriter_for(headers: &HeaderMap, changes: Changes) -> Rewriter {
    Rewriter::new(changes, content::syntax(headers).unwrap_or(Syntax::Html), content::charset(headers))
}
