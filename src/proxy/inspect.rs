//! The step before forwarding: read the body, judge its fields, and put the passwords in place of the envelopes.

use http::{
    HeaderMap, Request,
    header::{CONTENT_LENGTH, CONTENT_TYPE, EXPECT},
};
use hyper::body::Body as _;
use tokio::time::timeout;
use tracing::warn;
use zeroize::Zeroizing;

use super::{
    Body, Refusal,
    buffer::{Buffered, Unbuffered},
    coding::Codings,
    headers,
    pipeline::{Exchange, loggable},
    survey::Survey,
};
use crate::{
    body::{Format, Malformed},
    config::Unprotected,
    protocol::Password,
};

/// A form with a password is small, and larger bodies keep streaming.
const AUDITED_SIZE: u64 = 64 << 10;

impl Exchange<'_> {
    pub fn must_inspect(&self, request: &Request<Body>) -> bool {
        self.route.guards_query() || self.audited_format(request).is_some()
    }

    /// Returns the passwords that it opened. The envelopes of a request that it refuses die with it.
    pub async fn inspect(&self, request: &mut Request<Body>) -> Result<Vec<Password>, Refusal> {
        let mut survey = Survey::new(&self.route, &self.policy.audit);
        if let Some(query) = request.uri().query().filter(|_| self.route.guards_query()) {
            survey.query(query);
        }
        let outcome = if self.route.decrypt.is_empty() {
            self.audit_body(request, &mut survey).await.map(|()| Vec::new())
        } else {
            self.open_body(request, &mut survey).await
        };

        self.report_unprotected(request.uri().path(), &survey);
        match &outcome {
            Ok(passwords) => {
                self.count_passwords("opened", passwords.len());
                self.count_passwords("plaintext", survey.plaintext);
            }
            // Asking again would only double the client's wait.
            Err(Refusal::NonceStoreUnavailable(_)) => {}
            Err(_) => self.revoke(&survey.exposed).await,
        }
        outcome
    }

    async fn open_body(&self, request: &mut Request<Body>, survey: &mut Survey<'_>) -> Result<Vec<Password>, Refusal> {
        let buffered = self.buffer(request, self.policy.limits.request_body).await?.map_err(|why| match why {
            Unbuffered::TooLarge(_) => Refusal::BodyTooLarge,
            Unbuffered::NoRoom(_) => Refusal::NO_ROOM,
            Unbuffered::Broken(_) => Malformed::BrokenOff.into(),
        })?;
        let body = &buffered.bytes;
        let scanned = match format_of(request.headers()) {
            _ if body.is_empty() => Ok(None),
            Ok(Some(format)) => survey.body(&format, body).map(|edits| Some((format, edits))).map_err(Refusal::from),
            Ok(None) if self.route.is_enforced() => Err(Refusal::BodyTypeUnsupported),
            Ok(None) => Ok(None),
            Err(malformed) => Err(malformed.into()),
        };
        let scanned = scanned.inspect_err(|_| survey.salvage(body))?;
        survey.verdict()?;

        let mut passwords = Vec::new();
        let mut edited = None;
        if let Some((format, mut edits)) = scanned {
            passwords = self.open(&survey.envelopes, &mut survey.exposed).await?;
            for ((password, envelope), slot) in passwords.iter().zip(&survey.envelopes).zip(&survey.slots) {
                format.fill(slot, password.expose(), envelope.charset, &mut edits)?;
            }
            edited = (!edits.is_empty()).then(|| Zeroizing::new(edits.apply(body)));
        }
        *request.body_mut() = match edited {
            Some(edited) => {
                headers::describe_new_body(request.headers_mut(), Some(edited.len()));
                buffered.holding(edited).into()
            }
            None => {
                // Without its chunks an empty body would have no length, which some backends refuse.
                if body.is_empty() {
                    request.headers_mut().insert(CONTENT_LENGTH, 0.into());
                }
                buffered.into_body()
            }
        };
        Ok(passwords)
    }

    /// Looks for passwords where no rule expects any. Unless it blocks, it never stands in a request's way.
    async fn audit_body(&self, request: &mut Request<Body>, survey: &mut Survey<'_>) -> Result<(), Refusal> {
        let blocks = self.policy.audit.unprotected == Unprotected::Block;
        if let Some(format) = self.audited_format(request) {
            *request.body_mut() = match self.buffer(request, AUDITED_SIZE as usize).await? {
                Ok(buffered) => {
                    // A body that does not parse is the backend's to refuse, but one that is only deep may be read.
                    let scanned = may_name_a_password(&buffered.bytes).then(|| survey.body(&format, &buffered.bytes));
                    if blocks && matches!(scanned, Some(Err(Malformed::TooDeep))) {
                        return Err(Malformed::TooDeep.into());
                    }
                    buffered.into_body()
                }
                Err(Unbuffered::NoRoom(_)) if blocks => return Err(Refusal::NO_ROOM),
                Err(Unbuffered::NoRoom(body) | Unbuffered::TooLarge(body)) => body,
                Err(Unbuffered::Broken(_)) => return Err(Malformed::BrokenOff.into()),
            };
        }
        survey.verdict()
    }

    fn audited_format(&self, request: &Request<Body>) -> Option<Format> {
        let is_small = request.body().size_hint().exact().is_some_and(|length| (1..=AUDITED_SIZE).contains(&length));
        if !is_small || self.policy.audit.unprotected == Unprotected::Off {
            return None;
        }
        format_of(request.headers()).ok()?.filter(|format| !format.is_multipart())
    }

    async fn buffer(&self, request: &mut Request<Body>, limit: usize) -> Result<Result<Buffered, Unbuffered>, Refusal> {
        // hyper answers it when we first ask for the body.
        request.headers_mut().remove(EXPECT);
        let limits = &self.policy.limits;
        let collect =
            Buffered::collect(std::mem::take(request.body_mut()), limit, self.peer.account.for_request(limits));
        timeout(limits.request_timeout, collect).await.map_err(|_| Refusal::BodyTimeout)
    }

    fn report_unprotected(&self, path: &str, survey: &Survey) {
        self.count_passwords("unprotected", survey.unprotected);
        if let Some(field) = survey.unprotected_name.as_deref().filter(|_| self.proxy.warnings.admit().is_some()) {
            let fix = "list the field in a decrypt rule, or in audit.ignore";
            warn!(path = loggable(path), field, "a password came in clear where no rule covers it; {fix}");
        }
    }
}

/// `None` for a body that we cannot read.
fn format_of(headers: &HeaderMap) -> Result<Option<Format>, Malformed> {
    let mut lines = headers.get_all(CONTENT_TYPE).iter();
    if lines.next().is_some_and(|first| lines.any(|other| other != first)) {
        return Err(Malformed::AmbiguousType);
    }
    let is_plain = Codings::of(headers).is_some_and(|codings| codings.is_identity());
    headers::media_type(headers).filter(|_| is_plain).map_or(Ok(None), |media| Format::of(&media))
}

/// Far cheaper than a scan, and true of every body in which a scan would find a password's name, even an escaped one.
pub(super) fn may_name_a_password(body: &[u8]) -> bool {
    let starts =
        |at: usize, word: &[u8]| body.get(at..at + word.len()).is_some_and(|here| here.eq_ignore_ascii_case(word));
    let is_letter = |at: usize| body.get(at).is_some_and(|digit| (b'4'..=b'7').contains(digit));
    memchr::memchr2_iter(b'p', b'P', body).any(|at| starts(at, b"pass") || starts(at, b"pwd"))
        || memchr::memchr2_iter(b'%', b'\\', body)
            .any(|at| is_letter(at + 1) || (starts(at, b"\\u00") && is_letter(at + 4)))
}
