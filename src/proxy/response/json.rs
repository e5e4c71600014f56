//! The step for answers that are read whole: a challenge goes into JSON, and passwords that it repeats come out.

use std::sync::Arc;

use bytes::Bytes;
use encoding_rs::UTF_8;
use http::{Response, StatusCode, header::CONTENT_ENCODING, response::Parts};
use hyper::body::Body as _;
use tokio::time::timeout;
use tracing::warn;

use super::{challenge::Issuer, content};
use crate::{
    body::{
        Edits,
        echo::Echoes,
        html::{Changes, Rewriter, Syntax},
        json::{Document, Kind, Node},
        path::Case,
    },
    config::Policy,
    protocol::CHALLENGE_MEMBER,
    proxy::{
        message::{
            body::Body,
            buffer::{Account, Buffered, Unbuffered},
            coding::Codings,
            headers,
        },
        refusal::Refusal,
    },
    rules::InjectRule,
    telemetry::log::Throttle,
    text,
};

/// Rewrites the JSON answer to one request.
pub struct JsonStep<'a> {
    /// The route's label.
    pub label: &'a str,
    pub inject: Option<&'a InjectRule>,
    pub policy: &'a Policy,
    pub account: &'a Arc<Account>,
    pub issuer: Issuer<'a>,
    pub warnings: &'a Throttle,
}

impl JsonStep<'_> {
    pub async fn apply(&self, response: Response<Body>, echoes: Option<Echoes>) -> Result<Response<Body>, Refusal> {
        // A range is no document.
        if response.body().is_end_stream() || response.status() == StatusCode::PARTIAL_CONTENT {
            return Ok(response);
        }
        let (mut head, body) = response.into_parts();
        let body = self.rewrite_json(&mut head, body, echoes).await?;
        Ok(Response::from_parts(head, body))
    }

    async fn rewrite_json(&self, head: &mut Parts, body: Body, echoes: Option<Echoes>) -> Result<Body, Refusal> {
        let codings = Codings::of(&head.headers).ok_or_else(Refusal::unknown_coding)?;
        let raw = match self.buffer_response(body).await? {
            Ok(raw) => raw,
            Err(body) => return self.pass_oversized(body, echoes.is_some()),
        };
        let decoded = match codings.is_identity() {
            true => None,
            false => match self.buffer_response(codings.decode(raw.bytes.clone().into())).await? {
                Ok(decoded) => Some(decoded),
                Err(_) => return self.pass_oversized(raw.into_body(), echoes.is_some()),
            },
        };
        let Some(edited) = self.edit_json(head, &decoded.as_ref().unwrap_or(&raw).bytes, echoes).await? else {
            return Ok(raw.into_body());
        };
        // It goes out uncompressed: these are small, and a secret beside compressed input can leak through its length.
        head.headers.remove(CONTENT_ENCODING);
        headers::describe_new_body(&mut head.headers, Some(edited.len()));
        headers::forbid_caching(&mut head.headers);
        Ok(decoded.unwrap_or(raw).holding(edited).into())
    }

    /// `None` if the body is to stay as it is.
    async fn edit_json(
        &self,
        head: &mut Parts,
        body: &Bytes,
        echoes: Option<Echoes>,
    ) -> Result<Option<Vec<u8>>, Refusal> {
        let (encoding, _) = text::sniff(body);
        let transcoded = (encoding != UTF_8).then(|| encoding.decode_without_bom_handling(body).0);
        let json = transcoded.as_ref().map_or(&**body, |text| text.as_bytes());
        let emptied = echoes.and_then(|echoes| {
            let charset = content::charset(&head.headers).filter(|charset| charset.is_ascii_compatible());
            let changes = Changes { page: None, echoes: Some(echoes) };
            Some(Rewriter::new(changes, Syntax::Html, charset).write(json, true)).filter(|emptied| emptied != json)
        });
        let edited = self.add_challenge(head, emptied.as_deref().unwrap_or(json)).await?.or(emptied);
        Ok(if transcoded.is_some() {
            edited.map(|utf8| text::encode_utf16(&String::from_utf8_lossy(&utf8), encoding))
        } else {
            edited
        })
    }

    /// `None` if no rule finds a place for it.
    async fn add_challenge(&self, head: &mut Parts, json: &[u8]) -> Result<Option<Vec<u8>>, Refusal> {
        let Some(rule) = self.inject else { return Ok(None) };
        let Ok(document) = Document::parse(json, usize::MAX) else { return Ok(None) };
        let Some(target) = target(rule, document.root()) else { return Ok(None) };
        let issued = self.issuer.issue("inject").await?;
        let mut edits = Edits::default();
        target.set_member(CHALLENGE_MEMBER, &issued.json, &mut edits);
        issued.set_cookie(&mut head.headers);
        Ok(Some(edits.apply(json)))
    }

    /// The inner error is a body over the limit, from its start.
    async fn buffer_response(&self, body: Body) -> Result<Result<Buffered, Body>, Refusal> {
        let limits = &self.policy.limits;
        let collect = Buffered::collect(body, limits.response_body, self.account.for_response(limits));
        match timeout(self.policy.upstream_timeout, collect).await.map_err(|_| Refusal::UpstreamTimeout)? {
            Ok(buffered) => Ok(Ok(buffered)),
            Err(Unbuffered::TooLarge(body)) => Ok(Err(body)),
            Err(Unbuffered::NoRoom(_)) => Err(Refusal::NO_ROOM),
            Err(Unbuffered::Broken(error)) => Err(Refusal::upstream_failed("its answer's body is broken", &*error)),
        }
    }

    fn pass_oversized(&self, body: Body, may_echo: bool) -> Result<Body, Refusal> {
        if may_echo {
            let cause = "its error is over limits.response_body, so we cannot check that it repeats no password";
            return Err(Refusal::UpstreamFailed(cause.to_owned()));
        }
        if self.warnings.admit().is_some() {
            warn!(route = self.label, "a response over limits.response_body passed without a challenge");
        }
        Ok(body)
    }
}

/// The first object that the rule selects and that meets its condition.
fn target<'d>(rule: &InjectRule, root: Node<'d>) -> Option<Node<'d>> {
    let is_listed = |member: Node| {
        rule.when.iter().any(|(name, values)| member.is_named(name) && values.iter().any(|value| member.equals(value)))
    };
    let mut selected = rule.into.iter().flat_map(|path| path.select(root, Case::Exact).nodes);
    selected.find(|node| node.kind() == Kind::Object && (rule.when.is_empty() || node.children().any(is_listed)))
}
