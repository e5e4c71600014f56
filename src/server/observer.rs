//! How `sealgate learn` watches traffic from outside the pipeline. `serve` has no observer.

use http::{Request, Response};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_util::io::{InspectReader, InspectWriter};

use crate::{
    config::Policy,
    proxy::{Body, Connection, Worker},
};

/// Watches all that crosses the client's side of the proxy.
pub trait Observer: Send + Sync {
    /// Is shown a request as it came from the client, with the policy in force, and may wrap its body.
    fn request(&self, request: &mut Request<Body>, policy: &Policy) -> Box<dyn Observation>;

    /// Is told of bytes that were refused before they became a request, and that it has therefore not been shown.
    fn unreadable_request(&self);
}

/// Follows one request.
pub trait Observation {
    /// Is shown the request as the backend gets it, if it is forwarded.
    fn forwarded(&self, request: &mut Request<Body>);

    /// Is shown the response as it leaves, and may wrap its body. After a 101 it may go on to watch the WebSocket.
    fn response(self: Box<Self>, response: &mut Response<Body>) -> Option<TunnelObserver>;
}

/// Is shown the bytes of a WebSocket.
pub struct TunnelObserver {
    pub from_client: BytesObserver,
    pub to_client: BytesObserver,
}

pub type BytesObserver = Box<dyn FnMut(&[u8])>;

/// Answers a request as [`Worker::handle`] does, in sight of `observer`.
pub async fn handle(
    observer: &dyn Observer,
    worker: &Worker,
    connection: &Connection,
    request: &mut Request<Body>,
) -> (Response<Body>, Option<TunnelObserver>) {
    let observation = observer.request(request, &worker.proxy.snapshot().policy);
    let mut response = worker.handle(connection, request, Some(&|request| observation.forwarded(request))).await;
    let tunnel = observation.response(&mut response);
    (response, tunnel)
}

impl TunnelObserver {
    /// Wraps the backend's end of a WebSocket.
    pub fn watch(self, backend: impl AsyncRead + AsyncWrite + Unpin) -> impl AsyncRead + AsyncWrite + Unpin {
        InspectWriter::new(InspectReader::new(backend, self.to_client), self.from_client)
    }
}
