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
    sync::{OwnedSemaphorePermit, Semaphore},
};

use super::{
    drain::{Drain, LATE_REQUEST},
    listener,
};

pub trait Listener: Send + Sync + 'static {
    type Stream: AsyncRead + AsyncWrite + Send + Unpin;

    fn next(&self) -> impl Future<Output = io::Result<Self::Stream>> + Send;

    /// Closes the listener, and returns the connections that were waiting in the kernel.
    fn into_backlog(self) -> io::Result<Vec<Self::Stream>>;
}

/// Further ones wait in the kernel's backlog.
const MOST_CONNECTIONS: usize = 1024;

/// This bounds a request's head and the wait before it. It is longer than the usual time between two scrapes.
const IDLE: Duration = Duration::from_secs(90);

/// Answers with `handle`. With a `drain` it stops accepting when that starts, and holds it until its requests are done.
pub async fn serve<F>(
    listener: impl Listener,
    drain: Option<Drain>,
    handle: impl Fn(Request<Incoming>) -> F + Clone + Send + Sync + 'static,
) where
    F: Future<Output = Response<Bytes>> + Send + 'static,
{
    let slots = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    let start = |stream, slot: Result<OwnedSemaphorePermit, _>| {
        let connection = serve_connection(stream, drain.clone(), handle.clone());
        tokio::spawn(async move {
            connection.await;
            drop(slot);
        });
    };
    loop {
        let next = async { (Arc::clone(&slots).acquire_owned().await, listener::next(|| listener.next()).await) };
        tokio::select! {
            (slot, stream) = next => start(stream, slot),
            () = started(drain.as_ref()) => break,
        }
    }
    for stream in listener.into_backlog().unwrap_or_default() {
        let slot = Arc::clone(&slots).acquire_owned().await;
        start(stream, slot);
    }
}

async fn serve_connection<F: Future<Output = Response<Bytes>>>(
    stream: impl AsyncRead + AsyncWrite + Unpin,
    drain: Option<Drain>,
    handle: impl Fn(Request<Incoming>) -> F,
) {
    let service = service_fn(move |request| {
        let response = handle(request);
        async { Ok::<_, Infallible>(response.await.map(Full::new)) }
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(IDLE).max_buf_size(64 << 10);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service));
    let closing_time = async {
        started(drain.as_ref()).await;
        tokio::time::sleep(LATE_REQUEST).await;
    };
    tokio::select! {
        biased;
        _ = &mut connection => {}
        () = closing_time => {
            connection.as_mut().graceful_shutdown();
            let _ = connection.await;
        }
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

    fn into_backlog(self) -> io::Result<Vec<TcpStream>> {
        Ok(listener::tcp_backlog(self)?.into_iter().map(|(stream, _)| stream).collect())
    }
}
