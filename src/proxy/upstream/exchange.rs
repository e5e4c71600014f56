//! Sends a request to the backend, and waits for the head of its answer.

use std::{pin::pin, rc::Rc, sync::Arc};

use http::{Request, Response, StatusCode, Version, header::UPGRADE};
use hyper::body::Body as _;
use tokio::time::Instant;

use super::{
    client_link::ClientLink, connector::Connector, lease::Lease, pool::Pool, private, spare::SpareRequest,
    timers::SpareTimers, upload::Upload,
};
use crate::{
    config::Policy,
    proxy::{
        message::{body::Body, headers},
        refusal::Refusal,
    },
};

pub struct Upstream {
    connector: Arc<Connector>,
    pool: Rc<Pool>,
    timers: SpareTimers,
}

impl Upstream {
    /// Call it on the worker's thread.
    pub fn start(connector: Arc<Connector>) -> Self {
        Self { pool: Pool::start(connector.endpoint.idle), timers: SpareTimers::default(), connector }
    }

    /// Takes the request and sends it, and returns as soon as the response's head is there.
    pub async fn forward(
        &self,
        request: &mut Request<Body>,
        link: &ClientLink,
        policy: &Policy,
    ) -> Result<Response<Body>, Refusal> {
        let wants_websocket = request.headers().contains_key(UPGRADE);
        let upload = request.body().is_streamed().then(|| Upload::watch(request, policy.limits.idle));
        let mut exchange = pin!(self.exchange(request, link, policy));

        // The backend's time runs only while it is the one that we wait for, however long an upload takes.
        let mut waiting_since = Instant::now();
        let mut timer = self.timers.take(waiting_since + policy.upstream_timeout);
        let answer = loop {
            tokio::select! {
                biased;
                answer = &mut exchange => break answer,
                () = &mut timer => {}
            }
            let progress = upload.as_ref().map(|upload| upload.last_progress()).filter(|&at| at > waiting_since);
            waiting_since = progress.ok_or(Refusal::UpstreamTimeout)?;
            timer.as_mut().reset(waiting_since + policy.upstream_timeout);
        };
        self.timers.put(timer);
        let clients_fault = || upload.as_ref().and_then(|upload| upload.clients_fault());
        let mut response = answer.map_err(|refusal| clients_fault().unwrap_or(refusal))?;

        let hop = headers::remove_hop_by_hop(response.headers_mut());
        if hop.has_other_coding {
            return Err(Refusal::UpstreamFailed("it answered in a transfer coding other than chunked".to_owned()));
        }
        if response.status() == StatusCode::SWITCHING_PROTOCOLS {
            if !(wants_websocket && hop.is_websocket) {
                return Err(Refusal::UpstreamFailed("it switched to a protocol that was not asked for".to_owned()));
            }
            headers::upgrade_to_websocket(response.headers_mut());
            link.tunnel.set(Some(hyper::upgrade::on(&mut response)));
        }
        // An HTTP/1.0 backend does not make the client's connection one.
        *response.version_mut() = Version::HTTP_11;
        Ok(response)
    }

    /// A pooled connection may have been closed under us. The request then goes out again only if it was not written,
    /// or if it is safe to repeat: a login that may have arrived is never sent twice.
    async fn exchange(
        &self,
        request: &mut Request<Body>,
        link: &ClientLink,
        policy: &Policy,
    ) -> Result<Response<Body>, Refusal> {
        let mut lease = self.lease(link, policy).await;
        if private::request_signs_in(request.headers()) {
            lease.make_private(&link.private);
        }
        loop {
            let is_fresh = lease.sender.is_none();
            let mut sender = match lease.sender.take() {
                Some(sender) => sender,
                None => Box::pin(self.connector.connect()).await.map_err(Refusal::UpstreamFailed)?,
            };
            let is_repeatable = !is_fresh && request.method().is_idempotent() && request.body().is_end_stream();
            let spare = is_repeatable.then(|| SpareRequest::of(request));
            match sender.try_send_request(std::mem::take(request)).await {
                Ok(response) => {
                    if private::response_signs_in(&response) {
                        lease.make_private(&link.private);
                    }
                    lease.keep(sender, &self.pool);
                    return Ok(response.map(|body| Body::leased(body, lease)));
                }
                Err(mut failed) => {
                    let spare = spare.filter(|_| !failed.error().is_parse());
                    let again = failed.take_message().or_else(|| spare?.into_request());
                    let broken = || Refusal::upstream_failed("its answer is missing or broken", failed.error());
                    *request = again.filter(|_| !is_fresh).ok_or_else(broken)?;
                }
            }
        }
    }

    /// Prefers the client's private connection to one from the pool. The lease is empty if a new one must be opened.
    async fn lease(&self, link: &ClientLink, policy: &Policy) -> Lease {
        if !link.private.is_empty()
            && let Some(lease) = Box::pin(link.lease_private()).await
        {
            return lease;
        }
        let permit = self.connector.allowance.acquire(&link.own_permit, policy.limits.connections).await;
        Lease::new(self.pool.take(), permit)
    }
}
