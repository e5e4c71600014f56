//! Decides before a request is forwarded whether its answer may have to be rewritten, and rewrites it when it comes.

use std::sync::Arc;

use http::{Request, Response, StatusCode};

use super::{
    challenge::Issuer,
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

    pub async fn apply(self, response: Response<Body>, with: Rewriting<'_>) -> Result<Response<Body>, Refusal> {
        if response.status() == StatusCode::SWITCHING_PROTOCOLS {
            return Ok(response);
        }
        let Rewriting { route, snapshot, account, issuer, counts, warnings } = with;
        let json = JsonStep { route, policy: &snapshot.policy, account, issuer, counts, warnings };
        let response = json.apply(response, &self.passwords).await?;
        PageStep { has_rule: route.page, snapshot, counts }.apply(response, self.page, self.passwords)
    }
}
