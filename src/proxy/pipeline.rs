//! One request, from top to bottom: route, inspect, forward, rewrite, refuse.
//!
//! Only this file sees all that a request touches. It hands each step the parts that the step needs.

use std::{net::IpAddr, sync::Arc, time::Instant};

use http::{Method, Request, Response};
use tracing::info;

use super::{
    client::{Client, Peer},
    inspection::Inspection,
    message::{body::Body, buffer::Account},
    refusal::{Refusal, answer},
    request::{audit::Suspects, head, open::Opener},
    response::{Issuer, OwnRoute, PendingRewrite, Rewriting},
    series::{PasswordCounts, RequestCounts},
    shared::Proxy,
    snapshot::Snapshot,
    upstream::{ClientLink, Upstream},
};
use crate::{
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
        // Forwarding takes the request away.
        let (method, logged_target) = (request.method().clone(), policy.access_log.then(|| request.uri().clone()));

        // Cleaning comes first, so that we check the very headers that the backend will get.
        let cleaned = head::clean(request, &self.proxy.connector.authority);
        let client = Client::identify(request.headers_mut(), &connection.peer, policy);
        let own = OwnRoute::of(request.uri().path(), &policy.prefix);
        let route = policy.rules.route(request.method(), request.uri().path());
        let routed = Routed { proxy: &self.proxy, snapshot: &snapshot, connection, client, route };

        // Rare steps are boxed, so that the future of a request that only passes through stays small.
        let answer = match (cleaned, own) {
            (Ok(()), Some(own)) => Box::pin(own.answer(request, routed.issuer(), &snapshot.script)).await,
            (cleaned, _) => routed.relay(request, cleaned.err(), &self.upstream, before_forwarding).await,
        };
        let response = match answer {
            Ok(response) => response,
            Err(refusal) => Box::pin(routed.refuse(refusal, &method)).await,
        };

        let (route, status) = (own.map(OwnRoute::label).unwrap_or(routed.route.label), response.status());
        let seconds = start.elapsed().as_secs_f64();
        self.counts.add(route, status, seconds);
        if let Some(uri) = logged_target {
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
        fault: Option<Refusal>,
        upstream: &Upstream,
        before_forwarding: BeforeForwarding<'_>,
    ) -> Result<Response<Body>, Refusal> {
        let policy = &self.snapshot.policy;
        let passwords = self.inspect(request, fault).await?;
        let mut rewrite = PendingRewrite::prepare(request, &self.route, passwords);
        if let Some(observe) = before_forwarding {
            observe(request);
        }
        let mut response = upstream.forward(request, &self.connection.backend, policy).await?;
        if let Some(whole) = rewrite.as_mut().and_then(|rewrite| rewrite.request_for_whole_page(&response)) {
            *request = whole;
            response = Box::pin(upstream.forward(request, &self.connection.backend, policy)).await?;
        }
        match rewrite {
            Some(rewrite) => Box::pin(rewrite.apply(response, self.rewriting())).await,
            None => Ok(response),
        }
    }

    /// Returns the passwords that it opened. `fault` is what was wrong with the request's head, if anything.
    async fn inspect(&self, request: &mut Request<Body>, fault: Option<Refusal>) -> Result<Vec<Password>, Refusal> {
        let policy = &self.snapshot.policy;
        let mut suspects = Suspects::new(&policy.audit);
        suspects.look_at_headers(request.headers(), &self.route);
        let outcome = match fault {
            Some(refusal) if !self.route.guards_query() => Err(refusal),
            None if !Inspection::is_due(request, &self.route, &suspects) => Ok(Vec::new()),
            _ => Box::pin(self.inspection().run(request, fault, &mut suspects)).await,
        };
        suspects.report(request.uri().path(), self.counts(), &self.proxy.warnings);
        outcome
    }

    async fn refuse(&self, refusal: Refusal, method: &Method) -> Response<Body> {
        let refused = self.proxy.refusals.report(&refusal, self.client.address, self.route.label);
        let wants_challenge = answer::wants_challenge(&refusal, &self.client);
        let issued = if wants_challenge { self.issuer().issue("refusal").await.ok() } else { None };
        let challenge = issued.as_ref().map(|issued| issued.json.as_str());
        let mut response = answer::response(&refusal, &refused, &self.client, challenge);
        answer::name_in_header(&refusal, &refused, method, response.headers_mut());
        if let Some(issued) = issued {
            issued.set_cookie(response.headers_mut());
        }
        response
    }

    fn inspection(&self) -> Inspection<'_> {
        let Proxy { keys, nonces, warnings, disk, .. } = self.proxy;
        Inspection {
            route: &self.route,
            limits: &self.snapshot.policy.limits,
            account: &self.connection.account,
            disk,
            opener: Opener { keys, nonces: &**nonces, rates: &self.snapshot.rates, client: &self.client, warnings },
            counts: self.counts(),
        }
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
