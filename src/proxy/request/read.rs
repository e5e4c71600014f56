//! Reads a request's body into memory, so that its fields can be judged before any of it is forwarded.

use std::sync::Arc;

use http::{
    HeaderMap, Request,
    header::{CONTENT_TYPE, EXPECT},
};
use hyper::body::Body as _;
use tokio::time::timeout;

use crate::{
    body::{Format, Malformed},
    config::{Limits, Policy, Unprotected},
    proxy::{
        message::{
            body::Body,
            buffer::{Account, Buffered, Unbuffered},
            coding::Codings,
            headers,
        },
        refusal::Refusal,
    },
};

/// A form with a password is small, and larger bodies keep streaming.
const AUDITED_SIZE: u64 = 64 << 10;

/// Reads the body of a request on a decrypt route.
pub async fn whole(request: &mut Request<Body>, limits: &Limits, account: &Arc<Account>) -> Result<Buffered, Refusal> {
    buffer(request, limits.request_body, limits, account).await?.map_err(|why| match why {
        Unbuffered::TooLarge(_) => Refusal::BodyTooLarge,
        Unbuffered::NoRoom(_) => Refusal::NO_ROOM,
        Unbuffered::Broken(_) => Malformed::BrokenOff.into(),
    })
}

/// The format of a body that the audit wants to see.
pub fn audited_format(request: &Request<Body>, policy: &Policy) -> Option<Format> {
    let is_small = request.body().size_hint().exact().is_some_and(|length| (1..=AUDITED_SIZE).contains(&length));
    if !is_small || policy.audit.unprotected == Unprotected::Off {
        return None;
    }
    format_of(request.headers()).ok()?.filter(|format| !format.is_multipart())
}

/// Reads a body for the audit. Where there is no room for it, the request keeps it, unless the audit blocks.
pub async fn for_audit(
    request: &mut Request<Body>,
    policy: &Policy,
    account: &Arc<Account>,
) -> Result<Option<Buffered>, Refusal> {
    match buffer(request, AUDITED_SIZE as usize, &policy.limits, account).await? {
        Ok(buffered) => Ok(Some(buffered)),
        Err(Unbuffered::NoRoom(_)) if policy.audit.unprotected == Unprotected::Block => Err(Refusal::NO_ROOM),
        Err(Unbuffered::NoRoom(body) | Unbuffered::TooLarge(body)) => {
            *request.body_mut() = body;
            Ok(None)
        }
        Err(Unbuffered::Broken(_)) => Err(Malformed::BrokenOff.into()),
    }
}

async fn buffer(
    request: &mut Request<Body>,
    limit: usize,
    limits: &Limits,
    account: &Arc<Account>,
) -> Result<Result<Buffered, Unbuffered>, Refusal> {
    // hyper answers it when we first ask for the body.
    request.headers_mut().remove(EXPECT);
    let collect = Buffered::collect(std::mem::take(request.body_mut()), limit, account.for_request(limits));
    timeout(limits.request_timeout, collect).await.map_err(|_| Refusal::BodyTimeout)
}

/// `None` for a body that we cannot read.
pub fn format_of(headers: &HeaderMap) -> Result<Option<Format>, Malformed> {
    let mut lines = headers.get_all(CONTENT_TYPE).iter();
    if lines.next().is_some_and(|first| lines.any(|other| other != first)) {
        return Err(Malformed::AmbiguousType);
    }
    let is_plain = Codings::of(headers).is_some_and(|codings| codings.is_identity());
    headers::media_type(headers).filter(|_| is_plain).map_or(Ok(None), |media| Format::of(&media))
}
