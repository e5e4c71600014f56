//! `/metrics`, `/livez` and `/readyz`, on a listener of their own.

use std::{
    future::ready,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use bytes::Bytes;
use http::{HeaderValue, Method, Request, Response, StatusCode, header::CONTENT_TYPE};
use tokio::net::TcpListener;

use super::service;
use crate::telemetry::metrics::Metrics;

pub struct Admin {
    metrics: Arc<Metrics>,
    conditions: Vec<Box<dyn Fn() -> Option<String> + Send + Sync>>,
    is_draining: AtomicBool,
}

impl Admin {
    pub fn new(metrics: Arc<Metrics>) -> Self {
        Self { metrics, conditions: Vec::new(), is_draining: AtomicBool::new(false) }
    }

    /// The process is not ready while `missing` names something. It must not do so for an outage that comes later:
    /// all replicas would turn unready at once, and take the whole application with them.
    pub fn wait_for(&mut self, missing: impl Fn() -> Option<String> + Send + Sync + 'static) {
        self.conditions.push(Box::new(missing));
    }

    /// It answers to the very end, also during the drain.
    pub fn serve(self, listener: TcpListener) -> Arc<Self> {
        let admin = Arc::new(self);
        let served = Arc::clone(&admin);
        tokio::spawn(service::serve(listener, None, move |request| ready(served.answer(&request))));
        admin
    }

    pub fn set_draining(&self) {
        self.is_draining.store(true, Relaxed);
    }

    /// Says what the process is waiting for, or `None` when it is ready.
    pub fn waiting_for(&self) -> Option<String> {
        if self.is_draining.load(Relaxed) {
            return Some("requests under way: draining".to_owned());
        }
        self.conditions.iter().find_map(|missing| missing())
    }

    fn answer<B>(&self, request: &Request<B>) -> Response<Bytes> {
        let (status, text) = match request.uri().path() {
            _ if !matches!(*request.method(), Method::GET | Method::HEAD) => {
                (StatusCode::METHOD_NOT_ALLOWED, "use GET\n".to_owned())
            }
            "/livez" => (StatusCode::OK, "alive\n".to_owned()),
            "/readyz" => match self.waiting_for() {
                None => (StatusCode::OK, "ready\n".to_owned()),
                Some(missing) => (StatusCode::SERVICE_UNAVAILABLE, format!("waiting for {missing}\n")),
            },
            "/metrics" => match self.metrics.registry.render() {
                Ok(text) => (StatusCode::OK, text),
                Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, format!("{error}\n")),
            },
            _ => (StatusCode::NOT_FOUND, "here are /metrics, /livez and /readyz\n".to_owned()),
        };
        let mut response = Response::new(text.into());
        *response.status_mut() = status;
        response
            .headers_mut()
            .insert(CONTENT_TYPE, HeaderValue::from_static("text/plain; version=0.0.4; charset=utf-8"));
        response
    }
}
