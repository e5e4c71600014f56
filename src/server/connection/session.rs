//! What the connections of one worker share, and what the requests of one connection share.

use std::{cell::Cell, net::IpAddr, rc::Rc, sync::Arc, time::Duration};

use http::{Request, Response};

use crate::{
    proxy::{Body, Connection, Proxy, Worker},
    server::{
        drain::Drain,
        observer::{self, Observer, TunnelObserver},
    },
};

pub struct WorkerState {
    worker: Worker,
    observer: Option<Arc<dyn Observer>>,
    pub(super) keeps_header_case: bool,
    /// The number of this worker's HTTP/1 connections that hold hyper's buffers now.
    pub(super) buffered_connections: Cell<usize>,
}

pub struct Session {
    pub worker: Rc<WorkerState>,
    pub connection: Connection,
    pub drain: Drain,
    /// Watches the WebSocket that the latest response agreed to.
    pub tunnel_observer: Cell<Option<TunnelObserver>>,
    address: IpAddr,
}

/// The settings of `[limits]` that bound a connection.
pub struct ConnectionLimits {
    pub idle: Duration,
    pub request_timeout: Duration,
    pub headers: usize,
}

impl WorkerState {
    /// Call it on the worker's thread.
    pub fn new(proxy: Arc<Proxy>, observer: Option<Arc<dyn Observer>>, keeps_header_case: bool) -> Rc<Self> {
        Rc::new(Self { worker: Worker::new(proxy), observer, keeps_header_case, buffered_connections: Cell::new(0) })
    }
}

impl Session {
    pub fn new(worker: Rc<WorkerState>, address: IpAddr, is_tls: bool, drain: Drain) -> Rc<Self> {
        let connection = Connection::new(address, is_tls, &worker.worker.proxy);
        Rc::new(Self { worker, connection, drain, tunnel_observer: Cell::new(None), address })
    }

    pub fn limits(&self) -> ConnectionLimits {
        let limits = &self.proxy().snapshot().policy.limits;
        ConnectionLimits { idle: limits.idle, request_timeout: limits.request_timeout, headers: limits.headers }
    }

    pub async fn answer(&self, request: &mut Request<Body>) -> Response<Body> {
        let WorkerState { worker, observer, .. } = &*self.worker;
        let Some(observer) = observer else { return worker.handle(&self.connection, request, None).await };
        let observed = observer::handle(&**observer, worker, &self.connection, request);
        let (response, tunnel_observer) = Box::pin(observed).await;
        self.tunnel_observer.set(tunnel_observer);
        response
    }

    /// Logs and counts a request that hyper refused before we saw it.
    pub fn report_malformed(&self, cause: &'static str) {
        self.proxy().report_malformed(self.address.to_canonical(), cause);
        self.report_unread();
    }

    /// Tells the observer, if there is one, that the client sent bytes which it has not been shown.
    pub fn report_unread(&self) {
        if let Some(observer) = &self.worker.observer {
            observer.unreadable_request();
        }
    }

    fn proxy(&self) -> &Proxy {
        &self.worker.worker.proxy
    }
}
