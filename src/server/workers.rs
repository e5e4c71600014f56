//! The worker threads, and the loop that hands them connections.
//!
//! One loop accepts for all, and picks the worker with the fewest. With `SO_REUSEPORT` the kernel would spread an
//! ingress's few long connections by chance, and a second process could take the port unnoticed.

use std::{
    io,
    net::{self, IpAddr},
    rc::Rc,
    sync::Arc,
    thread,
    time::Duration,
};

use prometheus::IntGauge;
use tokio::{
    io::AsyncWriteExt,
    net::{TcpListener, TcpStream},
    runtime::{Builder, LocalOptions, LocalRuntime},
    sync::{Semaphore, mpsc},
    time::timeout,
};

use super::{
    certificates::ServerTls,
    connection::{self, WorkerState, linger},
    drain::Drain,
    listener,
    observer::Observer,
};
use crate::{proxy::Proxy, telemetry::metrics::Metrics};

/// What each worker is started with.
#[derive(Clone)]
pub struct WorkerSetup {
    pub proxy: Arc<Proxy>,
    pub tls: Option<ServerTls>,
    pub observer: Option<Arc<dyn Observer>>,
    pub keeps_header_case: bool,
}

pub struct Workers {
    inboxes: Vec<Inbox>,
    proxy: Arc<Proxy>,
    observer: Option<Arc<dyn Observer>>,
    is_tls: bool,
    open: IntGauge,
    /// Bounds the connections that are being told of the limit. Further ones are closed without a word.
    refusing: Arc<Semaphore>,
}

struct Inbox {
    /// `limits.connections` bounds it.
    connections: mpsc::UnboundedSender<Accepted>,
    /// Each of the worker's connections holds a clone, so its count is the worker's load.
    load: Arc<()>,
}

struct Accepted {
    stream: net::TcpStream,
    peer: IpAddr,
    drain: Drain,
    count: ConnectionCount,
}

/// Counts a connection as open, until it is dropped.
struct ConnectionCount {
    open: IntGauge,
    _load: Arc<()>,
}

impl Workers {
    pub fn start(count: usize, setup: WorkerSetup, metrics: &Metrics) -> io::Result<Self> {
        Ok(Self {
            inboxes: (0..count).map(|_| spawn_worker(setup.clone())).collect::<io::Result<_>>()?,
            proxy: setup.proxy,
            observer: setup.observer,
            is_tls: setup.tls.is_some(),
            open: metrics.connections.clone(),
            refusing: Arc::new(Semaphore::new(256)),
        })
    }

    /// Accepts until the drain starts.
    pub async fn accept(self, listener: TcpListener, drain: Drain) {
        loop {
            tokio::select! {
                (stream, peer) = listener::next(|| listener.accept()) => self.admit(stream, peer.ip(), &drain),
                () = drain.started() => break,
            }
        }
        for (stream, peer) in listener::tcp_backlog(listener).unwrap_or_default() {
            self.admit(stream, peer.ip(), &drain);
        }
    }

    fn admit(&self, stream: TcpStream, peer: IpAddr, drain: &Drain) {
        if self.open.get() >= self.proxy.snapshot().policy.limits.connections as i64 {
            return self.refuse(stream, peer, drain.clone());
        }
        let inbox = self.inboxes.iter().min_by_key(|inbox| Arc::strong_count(&inbox.load));
        if let (Some(inbox), Ok(stream)) = (inbox, stream.into_std()) {
            self.open.inc();
            let count = ConnectionCount { open: self.open.clone(), _load: Arc::clone(&inbox.load) };
            let _ = inbox.connections.send(Accepted { stream, peer, drain: drain.clone(), count });
        }
    }

    /// With TLS there is no answer: a handshake is the very cost that the limit is there to bound.
    fn refuse(&self, mut stream: TcpStream, peer: IpAddr, drain: Drain) {
        let answer = self.proxy.refuse_connection(peer);
        if let Some(observer) = &self.observer {
            observer.unreadable_request();
        }
        if let (false, Ok(permit)) = (self.is_tls, Arc::clone(&self.refusing).try_acquire_owned()) {
            tokio::spawn(async move {
                let _ = timeout(Duration::from_secs(1), stream.write_all(answer.as_bytes())).await;
                linger(&mut stream).await;
                drop((permit, drain));
            });
        }
    }
}

/// The thread lives as long as the process, since its runtime may drive connections to KMS or Redis that others use.
fn spawn_worker(setup: WorkerSetup) -> io::Result<Inbox> {
    let (connections, mut inbox) = mpsc::unbounded_channel();
    let serve = async move || {
        let worker = WorkerState::new(setup.proxy, setup.observer, setup.keeps_header_case);
        while let Some(Accepted { stream, peer, drain, count }) = inbox.recv().await {
            let (worker, tls) = (Rc::clone(&worker), setup.tls.as_ref().map(|tls| tls.load_full()));
            tokio::task::spawn_local(async move {
                let _ = connection::serve(stream, peer, tls, worker, drain).await;
                drop(count);
            });
        }
        std::future::pending::<()>().await;
    };
    let (failure, outcome) = std::sync::mpsc::channel();
    thread::Builder::new().name("worker".to_owned()).spawn(move || match runtime() {
        Ok(runtime) => {
            drop(failure);
            runtime.block_on(serve());
        }
        Err(error) => drop(failure.send(error)),
    })?;
    outcome.recv().map_or(Ok(Inbox { connections, load: Arc::default() }), Err)
}

fn runtime() -> io::Result<LocalRuntime> {
    // A request takes about five turns, and by default every 61st asks the kernel for events, ready tasks or not.
    Builder::new_current_thread().enable_all().event_interval(255).build_local(LocalOptions::default())
}

impl Drop for ConnectionCount {
    fn drop(&mut self) {
        self.open.dec();
    }
}
