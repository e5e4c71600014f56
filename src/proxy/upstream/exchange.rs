//! Sends a request to the backend, and waits for the head of its answer.

use std::{pin::pin, rc::Rc, sync::Arc};

use http::{Request, Response, StatusCode, Version, header::UPGRADE};
use hyper::body::Body as _;
use tokio::time::{Instant, timeout_at};

use super::{client_link::ClientLink, connector::Connector, pool::Pool, upload::Upload};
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
}

impl Upstream {
    /// Call it on the worker's thread.
    pub fn start(connector: Arc<Connector>) -> Self {
        Self { connector, pool: Pool::start() }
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
        let mut exchange = pin!(self.exchange(request));

        // The backend's time runs only while it is the one that we wait for, however long an upload takes.
        let mut waiting_since = Instant::now();
        let answer = loop {
            if let Ok(answer) = timeout_at(waiting_since + policy.upstream_timeout, &mut exchange).await {
                break answer;
            }
            let progress = upload.as_ref().map(|upload| upload.last_progress()).filter(|&at| at > waiting_since);
            waiting_since = progress.ok_or(Refusal::UpstreamTimeout)?;
        };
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
    async fn exchange(&self, request: &mut Request<Body>) -> Result<Response<Body>, Refusal> {
        let mut pooled = self.pool.take();
        loop {
            let is_fresh = pooled.is_none();
            let mut sender = match pooled.take() {
                Some(sender) => sender,
                None => Box::pin(self.connector.connect()).await.map_err(Refusal::UpstreamFailed)?,
            };
            let is_repeatable = !is_fresh && request.method().is_idempotent() && request.body().is_end_stream();
            let spare = is_repeatable.then(|| bodiless(request));
            match sender.try_send_request(std::mem::take(request)).await {
                Ok(response) => return Ok(response.map(|body| Body::leased(body, self.pool.lease(sender)))),
                Err(mut failed) => {
                    let again = failed.take_message().or(spare.filter(|_| !failed.error().is_parse()));
                    let broken = || Refusal::upstream_failed("its answer is missing or broken", failed.error());
                    *request = again.filter(|_| !is_fresh).ok_or_else(broken)?;
                }
            }
        }
    }
}

fn bodiless(request: &Request<Body>) -> Request<Body> {
    let mut copy = Request::new(Body::default());
    *copy.method_mut() = request.method().clone();
    *copy.uri_mut() = request.uri().clone();
    *copy.headers_mut() = request.headers().clone();
    copy
}
