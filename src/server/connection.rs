//! One client connection, from the handshake to the close.

use std::{
    future::poll_fn,
    io,
    net::{self, IpAddr},
    pin::{Pin, pin},
    rc::Rc,
    sync::Arc,
    task::Poll,
    time::Duration,
};

use bytes::Bytes;
use http::Version;
use hyper::{
    rt::Executor,
    server::conn::{http1, http2},
    upgrade::OnUpgrade,
};
use hyper_util::rt::TokioIo;
use rustls::ServerConfig;
use tokio::{
    io::{AsyncWriteExt, copy_bidirectional},
    net::TcpStream,
    time::{Instant, sleep_until, timeout},
};
use tokio_rustls::TlsAcceptor;
use tokio_util::either::Either;

use super::{
    Drain,
    activity::Activity,
    handler::{Handler, Session},
    observer::{Observer, TunnelObserver},
    socket::{Socket, Stream, linger},
};
use crate::proxy::{Connection, Gathering, MOST_HEADERS, Worker};

pub async fn serve(
    stream: net::TcpStream,
    address: IpAddr,
    tls: Option<Arc<ServerConfig>>,
    worker: Rc<Worker>,
    observer: Option<Arc<dyn Observer>>,
    drain: &Drain,
) -> io::Result<()> {
    let activity = Activity::new(&worker.proxy.snapshot().policy.limits);
    let connection = Connection::new(address, tls.is_some(), &worker.proxy);
    let session = Rc::new(Session {
        worker,
        connection,
        observer,
        tunnel_observer: None.into(),
        activity,
        version: Version::HTTP_11.into(),
    });

    let tcp = TcpStream::from_std(stream)?;
    tcp.set_nodelay(true)?;
    let stream = match tls {
        // Boxed, like HTTP/2 below, so that an idle HTTP/1.1 connection does not carry their state.
        Some(config) => Box::pin(session.handshake(tcp, config, drain)).await?,
        None => Either::Left(Gathering(tcp)),
    };
    let mut socket = Socket::new(stream, Rc::clone(&session.activity));
    if session.watch(pin!(socket.speaks_http2()), drain, |_| {}).await.ok_or(io::ErrorKind::TimedOut)?? {
        Box::pin(session.http2(socket, drain)).await;
        Ok(())
    } else {
        session.http1(socket, drain).await
    }
}

impl Session {
    /// The handshake has as long as a request's head has, from its first byte.
    async fn handshake(&self, tcp: TcpStream, config: Arc<ServerConfig>, drain: &Drain) -> io::Result<Stream> {
        let handshake = async {
            tcp.readable().await?;
            self.activity.start_head();
            TlsAcceptor::from(config).accept(tcp).await
        };
        let tls = self.watch(pin!(handshake), drain, |_| {}).await.ok_or(io::ErrorKind::TimedOut)??;
        self.activity.rest();
        Ok(Either::Right(Box::new(tls)))
    }

    async fn http1(self: &Rc<Self>, socket: Socket, drain: &Drain) -> io::Result<()> {
        let mut connection = http1::Builder::new()
            .title_case_headers(true)
            .header_read_timeout(None)
            .max_headers(MOST_HEADERS)
            .max_header_size(self.header_limit())
            .max_buf_size(self.header_limit().max(64 << 10) + (8 << 10))
            .serve_connection(TokioIo::new(socket), Handler(Rc::clone(self)));
        // A drain needs nothing of hyper: the next response says `Connection: close`, and idleness ends sooner.
        let outcome = self.watch(Pin::new(&mut connection), drain, |_| {}).await;
        let was_answering = self.activity.is_answering();
        let http1::Parts { io, read_buf, .. } = connection.into_parts();
        let mut socket = io.into_inner();
        match (outcome, self.connection.backend.tunnel.take()) {
            (Some(Ok(())), Some(backend)) => {
                return Box::pin(tunnel(socket.stream, read_buf, backend, self.tunnel_observer.take())).await;
            }
            // The body broke off. To an HTTP/1.0 client an orderly close would mean that it is complete.
            (Some(Err(error)), _) if error.is_user() && self.version.get() == Version::HTTP_10 => socket.abort(),
            (Some(_), _) => Box::pin(linger(&mut socket.stream)).await,
            (None, _) if self.activity.is_in_head() => {
                let answer = b"HTTP/1.1 408 Request Timeout\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";
                timeout(LAST_WORDS, socket.write_all(answer)).await??;
                Box::pin(linger(&mut socket.stream)).await;
            }
            (None, _) if was_answering => socket.abort(),
            (None, _) => timeout(LAST_WORDS, socket.shutdown()).await??,
        }
        Ok(())
    }

    async fn http2(self: &Rc<Self>, socket: Socket, drain: &Drain) {
        self.activity.set_multiplexed();
        let connection = http2::Builder::new(OnThisThread)
            .max_header_list_size(u32::try_from(self.header_limit()).unwrap_or(u32::MAX))
            .max_concurrent_streams(128)
            // A stalled upload holds a quarter of the connection's window at most, so it does not hold up the others.
            .initial_stream_window_size(256 << 10)
            .initial_connection_window_size(1 << 20)
            .max_send_buf_size(64 << 10)
            .serve_connection(TokioIo::new(socket), Handler(Rc::clone(self)));
        let mut connection = pin!(connection);
        if self.watch(connection.as_mut(), drain, http2::Connection::graceful_shutdown).await.is_none() {
            connection.as_mut().graceful_shutdown();
            let _ = timeout(LAST_WORDS, connection).await;
        }
    }

    fn header_limit(&self) -> usize {
        self.worker.proxy.snapshot().policy.limits.headers
    }

    /// Runs `work` until it ends, or with `None` until the connection's deadline passes.
    async fn watch<F: Future>(
        &self,
        mut work: Pin<&mut F>,
        drain: &Drain,
        on_drain: fn(Pin<&mut F>),
    ) -> Option<F::Output> {
        let mut started = pin!(drain.started());
        let mut timer = pin!(sleep_until(Instant::now()));
        // Once is enough for the start of a drain to wake this task.
        let _ = poll_fn(|cx| Poll::Ready(started.as_mut().poll(cx))).await;
        let mut has_told = false;
        poll_fn(|cx| {
            if !has_told && drain.has_started() {
                has_told = true;
                self.activity.start_draining();
                on_drain(work.as_mut());
            }
            if let Poll::Ready(output) = work.as_mut().poll(cx) {
                return Poll::Ready(Some(output));
            }
            let Some(deadline) = self.activity.deadline(cx.waker()) else { return Poll::Pending };
            if deadline < timer.deadline() {
                timer.as_mut().reset(deadline);
            }
            while timer.as_mut().poll(cx).is_ready() {
                if deadline <= timer.deadline() {
                    return Poll::Ready(None);
                }
                timer.as_mut().reset(deadline);
            }
            Poll::Pending
        })
        .await
    }
}

/// How long a client that is being dropped gets to take our last bytes.
const LAST_WORDS: Duration = Duration::from_secs(1);

/// Joins the two ends of a WebSocket. `early` is what the client sent right after its request.
async fn tunnel(
    mut client: Stream,
    early: Bytes,
    backend: OnUpgrade,
    observer: Option<TunnelObserver>,
) -> io::Result<()> {
    let backend = TokioIo::new(backend.await.map_err(io::Error::other)?);
    let mut backend = match observer {
        Some(observer) => Either::Left(observer.watch(backend)),
        None => Either::Right(backend),
    };
    backend.write_all(&early).await?;
    copy_bidirectional(&mut client, &mut backend).await.map(drop)
}

#[derive(Clone)]
struct OnThisThread;

impl<F: Future + 'static> Executor<F> for OnThisThread {
    fn execute(&self, stream: F) {
        tokio::task::spawn_local(stream);
    }
}
