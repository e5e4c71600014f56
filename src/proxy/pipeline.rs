//! One request, from top to bottom: route, open, forward, inject, refuse.

use std::{sync::Arc, time::Instant};

use http::{Request, Response, StatusCode};
use tracing::info;

use super::{
    Body, Peer, Proxy, Refusal, Snapshot, client::Client, coding, headers, own_routes::OwnRoute, upstream::Upstream,
};
use crate::{
    config::{Policy, Route},
    telemetry::log::excerpt,
};

/// The proxy as one worker thread sees it: with backend connections of its own, which need no lock.
pub struct Worker {
    pub proxy: Arc<Proxy>,
    upstream: Upstream,
}

/// What the steps of one request share.
pub(super) struct Exchange<'a> {
    pub proxy: &'a Proxy,
    pub snapshot: &'a Arc<Snapshot>,
    pub policy: &'a Policy,
    pub peer: &'a Peer,
    pub client: Client,
    pub route: Route<'a>,
}

impl Worker {
    /// Call it on the worker's thread.
    pub fn new(proxy: Arc<Proxy>) -> Self {
        Self { upstream: Upstream::start(Arc::clone(&proxy.connector)), proxy }
    }

    pub async fn handle(&self, peer: &Peer, request: &mut Request<Body>) -> Response<Body> {
        let start = Instant::now();
        let snapshot = self.proxy.snapshot();
        let policy = &snapshot.policy;
        let logged = policy.access_log.then(|| (request.method().clone(), request.uri().clone()));

        // First, so that we check the very headers that the backend will get.
        let cleaned = headers::clean_request(request, &self.proxy.connector.authority);
        let client = Client::identify(request.headers_mut(), peer, policy);
        let own = OwnRoute::of(request.uri().path(), &policy.prefix);
        let route = policy.rules.route(request.method(), request.uri().path());
        let exchange = Exchange { proxy: &self.proxy, snapshot: &snapshot, policy, peer, client, route };

        // Rare steps are boxed, so that the future of a request that only passes through stays small.
        let answer = match (cleaned, own) {
            (Err(refusal), _) => Err(refusal),
            (Ok(()), Some(own)) => Box::pin(exchange.answer(own, request)).await,
            (Ok(()), None) => exchange.relay(request, &self.upstream).await,
        };
        let response = match answer {
            Ok(response) => response,
            Err(refusal) => Box::pin(exchange.refuse(refusal)).await,
        };

        let (route, status) = (own.map(OwnRoute::label).unwrap_or(exchange.route.label), response.status());
        let seconds = start.elapsed().as_secs_f64();
        self.proxy.metrics.requests.with_label_values(&[route, status.as_str()]).inc();
        self.proxy.metrics.request_duration.with_label_values(&[route]).observe(seconds);
        if let Some((method, uri)) = logged {
            let (method, client) = (excerpt(method.as_str()), exchange.client.address);
            info!(%client, method, path = loggable(uri.path()), route, status = status.as_u16(), seconds, "request");
        }
        response
    }
}

impl Exchange<'_> {
    async fn relay(&self, request: &mut Request<Body>, upstream: &Upstream) -> Result<Response<Body>, Refusal> {
        let mut passwords = Vec::new();
        if self.must_inspect(request) {
            passwords = Box::pin(self.inspect(request)).await?;
        }
        if self.route.inject.is_some() {
            headers::remove_conditions(request.headers_mut());
        }
        let may_rewrite = self.route.inject.is_some() || self.route.page || !passwords.is_empty();
        let visit = may_rewrite.then(|| {
            coding::accept_only_known(request.headers_mut());
            self.visit(request)
        });

        let mut response = upstream.forward(request, self.policy).await?;

        if response.status() == StatusCode::SWITCHING_PROTOCOLS {
            self.peer.tunnel.set(Some(hyper::upgrade::on(&mut response)));
        } else if let Some(visit) = visit {
            response = Box::pin(self.respond(response, &passwords)).await?;
            response = self.respond_with_page(response, visit, passwords)?;
        }
        Ok(response)
    }

    pub fn count_passwords(&self, outcome: &str, count: usize) {
        if count > 0 {
            self.proxy.metrics.passwords.with_label_values(&[self.route.label, outcome]).inc_by(count as u64);
        }
    }
}

/// A path up to its first parameter, which may be a session id.
pub(super) fn loggable(path: &str) -> &str {
    excerpt(path.split(';').next().unwrap_or(path))
}
