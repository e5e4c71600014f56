//! Small HTTP/1.1 services on listeners of their own, such as the admin routes.

use std::{convert::Infallible, io, pin::pin, sync::Arc, time::Duration};

use bytes::Bytes;
use http::{Request, Response};
use http_body_util::Full;
use hyper::{body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::{TcpListener, TcpStream},
    sync::Semaphore,
};

use super::{Drain, listener};

pub trait Listener: Send + Sync + 'static {
    type Stream: AsyncRead + AsyncWrite + Send + Unpin;

    fn next(&self) -> impl Future<Output = io::Result<Self::Stream>> + Send;
}

/// Further ones wait in the kernel's backlog.
const MOST_CONNECTIONS: usize = 1024;

/// For a request's head and the wait before it. Longer than the usual time between two scrapes.
const IDLE: Duration = Duration::from_secs(90);

/// Answers with `handle`. With a `drain` it stops accepting when that starts, and holds it until its requests are done.
pub async fn serve<F>(
    listener: impl Listener,
    drain: Option<Drain>,
    handle: impl Fn(Request<Incoming>) -> F + Clone + Send + 'static,
) where
    F: Future<Output = Response<Bytes>> + Send + 'static,
{
    let slots = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    loop {
        let next = async { (Arc::clone(&slots).acquire_owned().await, listener::next(|| listener.next()).await) };
        let (slot, stream) = tokio::select! {
            next = next => next,
            () = started(drain.as_ref()) => return,
        };
        let (handle, drain) = (handle.clone(), drain.clone());
        let service = service_fn(move |request| {
            let response = handle(request);
            async { Ok::<_, Infallible>(response.await.map(Full::new)) }
        });
        tokio::spawn(async move {
            let mut builder = http1::Builder::new();
            builder.timer(TokioTimer::new()).header_read_timeout(IDLE).max_buf_size(64 << 10);
            let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service));
            tokio::select! {
                _ = &mut connection => {}
                () = started(drain.as_ref()) => {
                    connection.as_mut().graceful_shutdown();
                    let _ = connection.await;
                }
            }
            drop(slot);
        });
    }
}

async fn started(drain: Option<&Drain>) {
    match drain {
        Some(drain) => drain.started().await,
        None => std::future::pending().await,
    }
}

impl Listener for TcpListener {
    type Stream = TcpStream;

    async fn next(&self) -> io::Result<TcpStream> {
        let (stream, _) = self.accept().await?;
        let _ = stream.set_nodelay(true);
        Ok(stream)
    }
}
