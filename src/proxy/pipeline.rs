//! One request, from top to bottom: route, open, forward, rewrite, refuse.
//!
//! Only this file sees all that a request touches. It hands each step the parts that the step needs.

use std::{net::IpAddr, sync::Arc, time::Instant};

use http::{Request, Response};
use tracing::info;

use super::{
    client::{Client, Peer},
    message::{body::Body, buffer::Account},
    refusal::{Refusal, answer},
    request::{
        audit::{self, Suspects},
        fields::Survey,
        head,
        open::Opener,
        read, splice,
    },
    response::{Issuer, OwnRoute, PendingRewrite, Rewriting},
    series::{PasswordCounts, RequestCounts},
    shared::Proxy,
    snapshot::Snapshot,
    upstream::{ClientLink, Upstream},
};
use crate::{
    body::{Edits, Malformed},
    config::Unprotected,
    protocol::Password,
    rules::{Route, request_path},
    telemetry::log::excerpt,
};

/// The proxy as one worker thread sees it: with backend connections of its own, which need no lock.
pub struct Worker {
    pub proxy: Arc<Proxy>,
    upstream: Upstream,
    counts: RequestCounts,
}

/// What the requests of one client connection share.
pub struct Connection {
    peer: Peer,
    account: Arc<Account>,
    pub backend: ClientLink,
}

/// Is shown a request as the backend is about to get it.
pub type BeforeForwarding<'a> = Option<&'a dyn Fn(&mut Request<Body>)>;

/// What is known of one request once it has been routed.
struct Routed<'a> {
    proxy: &'a Proxy,
    snapshot: &'a Arc<Snapshot>,
    connection: &'a Connection,
    client: Client,
    route: Route<'a>,
}

impl Connection {
    pub fn new(peer: IpAddr, is_tls: bool, proxy: &Proxy) -> Self {
        Self { peer: Peer::new(peer, is_tls), account: Account::new(&proxy.budget), backend: ClientLink::default() }
    }
}

impl Worker {
    /// Call it on the worker's thread.
    pub fn new(proxy: Arc<Proxy>) -> Self {
        let counts = RequestCounts::new(Arc::clone(&proxy.metrics));
        Self { upstream: Upstream::start(Arc::clone(&proxy.connector)), counts, proxy }
    }

    pub async fn handle(
        &self,
        connection: &Connection,
        request: &mut Request<Body>,
        before_forwarding: BeforeForwarding<'_>,
    ) -> Response<Body> {
        let start = Instant::now();
        let snapshot = self.proxy.snapshot();
        let policy = &snapshot.policy;
        let logged = policy.access_log.then(|| (request.method().clone(), request.uri().clone()));

        // Cleaning comes first, so that we check the very headers that the backend will get.
        let cleaned = head::clean(request, &self.proxy.connector.authority);
        let client = Client::identify(request.headers_mut(), &connection.peer, policy);
        let own = OwnRoute::of(request.uri().path(), &policy.prefix);
        let route = policy.rules.route(request.method(), request.uri().path());
        let routed = Routed { proxy: &self.proxy, snapshot: &snapshot, connection, client, route };

        // Rare steps are boxed, so that the future of a request that only passes through stays small.
        let answer = match (cleaned, own) {
            (Err(refusal), _) => Err(refusal),
            (Ok(()), Some(own)) => Box::pin(own.answer(request, routed.issuer(), &snapshot.script)).await,
            (Ok(()), None) => routed.relay(request, &self.upstream, before_forwarding).await,
        };
        let response = match answer {
            Ok(response) => response,
            Err(refusal) => Box::pin(routed.refuse(refusal)).await,
        };

        let (route, status) = (own.map(OwnRoute::label).unwrap_or(routed.route.label), response.status());
        let seconds = start.elapsed().as_secs_f64();
        self.counts.add(route, status, seconds);
        if let Some((method, uri)) = logged {
            let (method, path) = (excerpt(method.as_str()), request_path::loggable(uri.path()));
            info!(client = %routed.client.address, method, path, route, status = status.as_u16(), seconds, "request");
        }
        response
    }
}

impl Routed<'_> {
    async fn relay(
        &self,
        request: &mut Request<Body>,
        upstream: &Upstream,
        before_forwarding: BeforeForwarding<'_>,
    ) -> Result<Response<Body>, Refusal> {
        let policy = &self.snapshot.policy;
        let mut passwords = Vec::new();
        if self.route.guards_query() || read::audited_format(request, policy).is_some() {
            passwords = Box::pin(self.inspect(request)).await?;
        }
        let rewrite = PendingRewrite::prepare(request, &self.route, passwords);
        if let Some(observe) = before_forwarding {
            observe(request);
        }
        let response = upstream.forward(request, &self.connection.backend, policy).await?;
        match rewrite {
            Some(rewrite) => Box::pin(rewrite.apply(response, self.rewriting())).await,
            None => Ok(response),
        }
    }

    /// Returns the passwords that it opened. The envelopes of a request that it refuses die with it.
    async fn inspect(&self, request: &mut Request<Body>) -> Result<Vec<Password>, Refusal> {
        let mut survey = Survey::new(&self.route);
        let mut suspects = Suspects::new(&self.snapshot.policy.audit);
        if let Some(query) = request.uri().query().filter(|_| self.route.guards_query()) {
            survey.query(query);
        }
        let outcome = if self.route.decrypt.is_empty() {
            self.audit_body(request, &mut survey, &mut suspects).await.map(|()| Vec::new())
        } else {
            self.open_body(request, &mut survey, &mut suspects).await
        };

        suspects.report(request.uri().path(), self.counts(), &self.proxy.warnings);
        match &outcome {
            Ok(passwords) => {
                self.counts().add("opened", passwords.len());
                self.counts().add("plaintext", survey.plaintext);
            }
            // Asking again would only double the client's wait.
            Err(Refusal::NonceStoreUnavailable(_)) => {}
            Err(_) => self.opener().revoke(&survey.exposed).await,
        }
        outcome
    }

    async fn open_body(
        &self,
        request: &mut Request<Body>,
        survey: &mut Survey<'_>,
        suspects: &mut Suspects<'_>,
    ) -> Result<Vec<Password>, Refusal> {
        let buffered = read::whole(request, &self.snapshot.policy.limits, &self.connection.account).await?;
        let body = &buffered.bytes;
        let scanned = match read::format_of(request.headers()) {
            _ if body.is_empty() => Ok(None),
            Ok(Some(format)) => {
                let mut unlisted = |name: &str, text: &str| {
                    if !format.is_multipart() {
                        suspects.field(name, text)
                    }
                };
                survey.body(&format, body, &mut unlisted).map(|edits| Some((format, edits))).map_err(Refusal::from)
            }
            Ok(None) if self.route.is_enforced() => Err(Refusal::BodyTypeUnsupported),
            Ok(None) => Ok(None),
            Err(malformed) => Err(malformed.into()),
        };
        let scanned = scanned.inspect_err(|_| survey.salvage(body))?;
        suspects.verdict()?;
        survey.verdict()?;

        let Some((format, mut edits)) = scanned else {
            splice::body(request, buffered, Edits::default());
            return Ok(Vec::new());
        };
        let (method, path) = (request.method(), request.uri().path());
        let passwords = self.opener().open(&survey.sealed, method, path, &mut survey.exposed).await?;
        for ((password, sealed), slot) in passwords.iter().zip(&survey.sealed).zip(&survey.slots) {
            format.fill(slot, password.expose(), sealed.envelope.charset, &mut edits)?;
        }
        splice::body(request, buffered, edits);
        Ok(passwords)
    }

    /// Unless the audit blocks, it never stands in a request's way.
    async fn audit_body(
        &self,
        request: &mut Request<Body>,
        survey: &mut Survey<'_>,
        suspects: &mut Suspects<'_>,
    ) -> Result<(), Refusal> {
        let policy = &self.snapshot.policy;
        if let Some(format) = read::audited_format(request, policy)
            && let Some(buffered) = read::for_audit(request, policy, &self.connection.account).await?
        {
            let body = &buffered.bytes;
            let scanned = audit::may_name_a_password(body)
                .then(|| survey.body(&format, body, &mut |name, text| suspects.field(name, text)));
            // A body that does not parse is the backend's to refuse, but one that is only deep may be read.
            if policy.audit.unprotected == Unprotected::Block && matches!(scanned, Some(Err(Malformed::TooDeep))) {
                return Err(Malformed::TooDeep.into());
            }
            *request.body_mut() = buffered.into_body();
        }
        suspects.verdict()?;
        survey.verdict()
    }

    async fn refuse(&self, refusal: Refusal) -> Response<Body> {
        let refused = self.proxy.refusals.report(&refusal, self.client.address, self.route.label);
        let wants_challenge = answer::wants_challenge(&refusal, &self.client);
        let issued = if wants_challenge { self.issuer().issue("refusal").await.ok() } else { None };
        let challenge = issued.as_ref().map(|issued| issued.json.as_str());
        let mut response = answer::response(&refusal, &refused, &self.client, challenge);
        if let Some(issued) = issued {
            issued.set_cookie(response.headers_mut());
        }
        response
    }

    fn opener(&self) -> Opener<'_> {
        let Proxy { keys, nonces, warnings, .. } = self.proxy;
        Opener { keys, nonces: &**nonces, rates: &self.snapshot.rates, client: &self.client, warnings }
    }

    fn issuer(&self) -> Issuer<'_> {
        let Proxy { keys, nonces, metrics, .. } = self.proxy;
        Issuer { keys, nonces: &**nonces, rates: &self.snapshot.rates, metrics, client: &self.client }
    }

    fn rewriting(&self) -> Rewriting<'_> {
        Rewriting {
            route: &self.route,
            snapshot: self.snapshot,
            account: &self.connection.account,
            issuer: self.issuer(),
            counts: self.counts(),
            warnings: &self.proxy.warnings,
        }
    }

    fn counts(&self) -> PasswordCounts<'_> {
        PasswordCounts::new(&self.proxy.metrics, self.route.label)
    }
}
