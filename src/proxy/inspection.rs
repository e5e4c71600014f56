//! The part of the pipeline before forwarding: read, judge, audit, open, splice.
//!
//! A request that fails any of these steps is not forwarded, and the nonces of its envelopes are spent.

use std::sync::Arc;

use http::Request;

use super::{
    message::{body::Body, buffer::Account},
    refusal::Refusal,
    request::{
        audit::{self, Suspects},
        fields::{Destination, Survey},
        open::Opener,
        read,
        received::Received,
        salvage, splice,
        spool::DiskSpace,
    },
    series::PasswordCounts,
};
use crate::{
    body::{Edits, Format, Malformed},
    config::Limits,
    protocol::Password,
    rules::Route,
};

/// What the steps before forwarding need between them.
pub struct Inspection<'a> {
    pub route: &'a Route<'a>,
    pub limits: &'a Limits,
    pub account: &'a Arc<Account>,
    pub disk: &'a Arc<DiskSpace>,
    pub opener: Opener<'a>,
    pub counts: PasswordCounts<'a>,
}

/// What the steps have found out so far.
struct Findings<'a, 's> {
    survey: Survey<'a>,
    suspects: &'a mut Suspects<'s>,
    body: Received<'a>,
    /// A scan has shown the survey every field of the body.
    is_scanned: bool,
}

impl Inspection<'_> {
    /// Whether a request has anything to be inspected. Most have not.
    pub fn is_due(request: &Request<Body>, route: &Route, suspects: &Suspects) -> bool {
        route.guards_query() || (suspects.is_on() && read::format_if_small(request).is_some())
    }

    /// Returns the passwords that it opened. `fault` is what was wrong with the request's head, if anything.
    pub async fn run(
        &self,
        request: &mut Request<Body>,
        fault: Option<Refusal>,
        suspects: &mut Suspects<'_>,
    ) -> Result<Vec<Password>, Refusal> {
        let mut survey = Survey::new(self.route);
        if let Some(query) = request.uri().query().filter(|_| self.route.guards_query()) {
            survey.query(query);
        }
        if self.route.lists_headers() {
            survey.headers(request.method(), request.headers());
        }
        let body = Received::new(self.limits, self.account, self.disk);
        let mut findings = Findings { survey, suspects, body, is_scanned: false };
        let opened = match fault {
            None => self.open(request, &mut findings).await,
            Some(refusal) => {
                findings.body.glimpse(request).await;
                Err(refusal)
            }
        };

        let Findings { mut survey, body, is_scanned, .. } = findings;
        match opened {
            Ok((passwords, edits)) => {
                self.counts.add("opened", passwords.len());
                self.counts.add("plaintext", survey.plaintext);
                if self.route.lists_fields() {
                    let (kept, files) = body.finish();
                    splice::body(request, kept, files, edits);
                }
                Ok(passwords)
            }
            // Asking the store again would only double the client's wait.
            Err(refusal @ Refusal::NonceStoreUnavailable(_)) => Err(refusal),
            Err(refusal) => {
                if !is_scanned {
                    salvage::body(&mut survey.exposed, body.seen(), request.headers(), self.limits.request_body).await;
                }
                self.opener.revoke(&survey.exposed).await;
                Err(refusal)
            }
        }
    }

    /// Puts the passwords into their headers, and returns them with the edits that put the others into the body.
    async fn open(
        &self,
        request: &mut Request<Body>,
        findings: &mut Findings<'_, '_>,
    ) -> Result<(Vec<Password>, Edits), Refusal> {
        let scanned = if self.route.lists_fields() {
            self.judge_body(request, findings).await?
        } else {
            self.audit_body(request, findings).await.map(|()| None)?
        };
        let (format, mut edits) = scanned.map_or((None, Edits::default()), |(format, edits)| (Some(format), edits));
        let survey = &mut findings.survey;
        findings.suspects.verdict()?;
        survey.verdict()?;

        let (method, path) = (request.method(), request.uri().path());
        let passwords = self.opener.open(&survey.sealed, method, path, &mut survey.exposed).await?;
        for ((password, sealed), destination) in passwords.iter().zip(&survey.sealed).zip(&survey.destinations) {
            let (text, charset) = (password.expose(), sealed.envelope.charset);
            match (destination, &format) {
                (Destination::Header(slot), _) => slot.fill(request.headers_mut(), text, charset)?,
                (Destination::Body(slot), Some(format)) => format.fill(slot, text, charset, &mut edits)?,
                (Destination::Body(_), None) => return Err(Refusal::BodyTypeUnsupported),
            }
        }
        Ok((passwords, edits))
    }

    /// Reads and scans a body in which rules list fields. It is `None` for one that may pass unscanned.
    async fn judge_body(
        &self,
        request: &mut Request<Body>,
        findings: &mut Findings<'_, '_>,
    ) -> Result<Option<(Format, Edits)>, Refusal> {
        let Findings { survey, suspects, body, is_scanned } = findings;
        let format = read::format_of(request.headers());
        body.read(request, format.as_ref().ok().and_then(Option::as_ref), self.route).await?;
        if body.kept().is_empty() {
            return Ok(None);
        }
        let Some(format) = format? else {
            return if self.route.is_enforced() { Err(Refusal::BodyTypeUnsupported) } else { Ok(None) };
        };
        let edits = survey.body(&format, body.kept(), &mut |field| suspects.look_at_field(field, &format))?;
        *is_scanned = true;
        Ok(Some((format, edits)))
    }

    /// Shows the audit a small body in which no rule lists fields. Unless it blocks, it stands in no request's way.
    async fn audit_body(&self, request: &mut Request<Body>, findings: &mut Findings<'_, '_>) -> Result<(), Refusal> {
        let Findings { survey, suspects, .. } = findings;
        let Some(format) = read::format_if_small(request).filter(|_| suspects.is_on()) else { return Ok(()) };
        let blocks = suspects.blocks_in(&format);
        let Some(body) = read::small_body(request, self.limits, self.account).await? else {
            return if blocks { Err(Refusal::NO_ROOM) } else { Ok(()) };
        };
        if audit::may_name_a_password(&body.bytes) {
            let scanned = survey.body(&format, &body.bytes, &mut |field| suspects.look_at_field(field, &format));
            // A body that does not parse is the backend's to refuse, but it may well read one that is only deep.
            if blocks && matches!(scanned, Err(Malformed::TooDeep)) {
                return Err(Malformed::TooDeep.into());
            }
        }
        *request.body_mut() = body.into_body();
        Ok(())
    }
}
