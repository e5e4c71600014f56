//! Which type a request's body has, and reading a small one for the audit.

use std::sync::Arc;

use http::{
    HeaderMap, Request,
    header::{CONTENT_TYPE, EXPECT},
};
use hyper::body::Body as _;
use tokio::time::timeout;

use crate::{
    body::{Format, Malformed},
    config::Limits,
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
const SMALL: u64 = 64 << 10;

/// It is `None` for a body that we cannot read.
pub fn format_of(headers: &HeaderMap) -> Result<Option<Format>, Malformed> {
    let mut lines = headers.get_all(CONTENT_TYPE).iter();
    if lines.next().is_some_and(|first| lines.any(|other| other != first)) {
        return Err(Malformed::AmbiguousType);
    }
    let is_plain = Codings::of(headers).is_some_and(|codings| codings.is_identity());
    headers::media_type(headers).filter(|_| is_plain).map_or(Ok(None), |media| Format::of(&media))
}

/// The format of a body that is small enough for the audit.
pub fn format_if_small(request: &Request<Body>) -> Option<Format> {
    request.body().size_hint().exact().filter(|length| (1..=SMALL).contains(length))?;
    format_of(request.headers()).ok()?
}

/// Takes a small body. If there is no room for it, the request keeps it, and this is `None`.
pub async fn small_body(
    request: &mut Request<Body>,
    limits: &Limits,
    account: &Arc<Account>,
) -> Result<Option<Buffered>, Refusal> {
    // hyper answers it when we first ask for the body.
    request.headers_mut().remove(EXPECT);
    let collect = Buffered::collect(std::mem::take(request.body_mut()), SMALL as usize, account.for_request(limits));
    match timeout(limits.request_timeout, collect).await.map_err(|_| Refusal::BodyTimeout)? {
        Ok(buffered) => Ok(Some(buffered)),
        Err(Unbuffered::NoRoom(body) | Unbuffered::TooLarge(body)) => {
            *request.body_mut() = body;
            Ok(None)
        }
        Err(Unbuffered::Broken(_)) => Err(Malformed::BrokenOff.into()),
    }
}
