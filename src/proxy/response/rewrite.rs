//! Decides before a request is forwarded whether its answer may have to be rewritten, and rewrites it when it comes.

use std::sync::Arc;

use http::{Request, Response, StatusCode, header::CONTENT_ENCODING};
use hyper::body::Body as _;

use super::{
    challenge::Issuer,
    content, echoes,
    json::JsonStep,
    page::{PageRequest, PageStep},
};
use crate::{
    protocol::Password,
    proxy::{
        message::{body::Body, buffer::Account, coding, headers},
        refusal::Refusal,
        series::PasswordCounts,
        snapshot::Snapshot,
    },
    rules::Route,
    telemetry::log::Throttle,
};

/// This much fits the memory that each connection may always use.
const SHORT_ANSWER: usize = 8 << 10;

/// What rewriting an answer needs of its request, which is gone by then.
pub struct PendingRewrite {
    page: PageRequest,
    passwords: Vec<Password>,
}

/// What rewriting an answer needs of the proxy.
pub struct Rewriting<'a> {
    pub route: &'a Route<'a>,
    pub snapshot: &'a Arc<Snapshot>,
    pub account: &'a Arc<Account>,
    pub issuer: Issuer<'a>,
    pub counts: PasswordCounts<'a>,
    pub warnings: &'a Arc<Throttle>,
}

impl PendingRewrite {
    /// Asks the backend for an answer that we can read. It is `None` if the answer will pass as it is.
    /// `passwords` are those that were opened in the request.
    pub fn prepare(request: &mut Request<Body>, route: &Route, passwords: Vec<Password>) -> Option<Self> {
        if route.inject.is_some() {
            headers::remove_conditions(request.headers_mut());
        } else if !route.page && passwords.is_empty() {
            return None;
        }
        coding::accept_only_known(request.headers_mut());
        Some(Self { page: PageRequest::prepare(request, route.page), passwords })
    }

    /// The request to send in place of the first, if that was answered with a part of a page.
    pub fn request_for_whole_page(&mut self, response: &Response<Body>) -> Option<Request<Body>> {
        self.page.request_for_whole_page(response)
    }

    pub async fn apply(self, mut response: Response<Body>, with: Rewriting<'_>) -> Result<Response<Body>, Refusal> {
        if response.status() == StatusCode::SWITCHING_PROTOCOLS {
            return Ok(response);
        }
        let Rewriting { route, snapshot, account, issuer, counts, warnings } = with;
        let policy = &snapshot.policy;
        let mut echoes = echoes::to_look_for(&self.passwords, &self.page.method, &response, snapshot, counts);

        let is_json = headers::media_type(response.headers()).is_some_and(|media| media.is_json());
        // A short answer that is no page is read whole too, so that it keeps its headers if it repeats nothing.
        let longest = SHORT_ANSWER.min(policy.limits.response_body);
        let is_short = response.body().size_hint().exact().is_some_and(|length| length <= longest as u64)
            && content::syntax(response.headers()).is_none()
            && !response.headers().contains_key(CONTENT_ENCODING);
        let inject = route.inject.filter(|_| is_json);
        if inject.is_some() || (echoes.is_some() && (is_json || is_short)) {
            let step = JsonStep { label: route.label, inject, policy, account, issuer, warnings };
            response = Box::pin(step.apply(response, echoes.take())).await?;
        }
        PageStep { request: self.page, snapshot, warnings }.apply(response, echoes).await
    }
}
