//! The process: wires the parts together, listens, reloads and drains.
//!
//! The main thread accepts connections, and runs the admin routes, the signals and the refreshing of keys. Each
//! worker is a thread with a runtime of its own, and serves the connections that it is handed from start to end.

mod admin;
mod certificates;
mod connection;
mod drain;
mod hashes;
mod keys;
mod listener;
pub mod observer;
pub mod process;
mod reload;
pub mod service;
mod workers;

use std::{net::SocketAddr, sync::Arc, time::Duration};

use admin::Admin;
use drain::{Drain, Drainer};
pub use observer::Observer;
use reload::Reloader;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tracing::{info, warn};
use workers::{WorkerSetup, Workers};

use crate::{
    config::{AwsSettings, ProxySettings, Settings, Sources},
    proxy::{Proxy, upstream::Connector},
    telemetry::{log, metrics::Metrics},
};

/// A server that listens. It needs a local runtime on the calling thread.
pub struct Server {
    /// Where the proxy listens, if one runs.
    pub address: Option<SocketAddr>,
    admin: Arc<Admin>,
    reloader: Reloader,
    drainer: Drainer,
    hashes_drainer: Drainer,
    drain: Duration,
    signals: Signals,
}

impl Server {
    /// `sources` are where a reload reads the settings again. The error is for the operator.
    pub async fn start(
        settings: Settings,
        sources: Sources,
        observer: Option<Arc<dyn Observer>>,
    ) -> Result<Self, String> {
        // This comes before anything answers a probe, so that no signal meets its default action.
        let signals = Signals::listen().map_err(|error| format!("cannot handle signals: {error}"))?;
        process::raise_file_limit();
        tokio::spawn(process::return_freed_memory());
        let cannot_register = |error| format!("cannot register the metrics: {error}");
        let metrics = Arc::new(Metrics::new().map_err(cannot_register)?);
        log::count_dropped_lines(&metrics).map_err(cannot_register)?;
        let (drainer, hashes_drainer) = (Drainer::new(), Drainer::new());
        let mut admin = Admin::new(Arc::clone(&metrics));
        let admin_listener = listener::bind("admin.listen", settings.admin_listen)?;

        let (proxy, address) = match settings.proxy {
            Some(proxy) => {
                Some(start_proxy(proxy, &settings.aws, &metrics, &mut admin, drainer.drain(), observer).await?).unzip()
            }
            None => {
                info!("running no proxy, since upstream.url is not set");
                (None, None)
            }
        };
        if let Some(hashes) = settings.hashes {
            hashes::start(hashes, &settings.aws, &metrics, &mut admin, hashes_drainer.drain()).await?;
        }

        info!(address = %listener::address(&admin_listener)?, "serving metrics and probes");
        let admin = admin.serve(admin_listener);
        let reloader = Reloader::new(sources, settings.written, proxy, &metrics);
        Ok(Self { address, admin, reloader, drainer, hashes_drainer, drain: settings.drain, signals })
    }

    /// Returns once `/readyz` answers 200.
    pub async fn ready(&self) {
        while self.admin.waiting_for().is_some() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    }

    /// Serves until SIGTERM or SIGINT, then finishes the requests under way. A further SIGINT ends that wait.
    pub async fn run(mut self) {
        loop {
            tokio::select! {
                _ = self.signals.hangup.recv() => self.reloader.reload().await,
                _ = self.signals.terminate.recv() => break,
                _ = self.signals.interrupt.recv() => break,
            }
        }
        info!("draining");
        self.admin.set_draining();
        let drained = async {
            self.drainer.finish().await;
            // The hash service stops last, since a login that the proxy has forwarded may still need a verification.
            self.hashes_drainer.finish().await;
        };
        tokio::select! {
            () = drained => info!("stopped"),
            () = tokio::time::sleep(self.drain) => warn!("stopped with requests under way, at the end of server.drain"),
            _ = self.signals.interrupt.recv() => warn!("stopped with requests under way, on an interrupt"),
        }
    }
}

async fn start_proxy(
    settings: ProxySettings,
    aws: &AwsSettings,
    metrics: &Arc<Metrics>,
    admin: &mut Admin,
    drain: Drain,
    observer: Option<Arc<dyn Observer>>,
) -> Result<(Arc<Proxy>, SocketAddr), String> {
    let listener = listener::bind("server.listen", settings.server.listen)?;
    let address = listener::address(&listener)?;

    let (keys, store) = keys::start(&settings, aws, metrics, admin).await?;
    let ProxySettings { server, upstream, key, nonces, policy } = settings;
    let scheme = if server.tls.is_some() { "https" } else { "http" };
    let url = format!("{scheme}://{address}");
    info!(address = url, %upstream, key = %key.source, nonces = %nonces.store, "listening");

    let keeps_header_case = upstream.keeps_header_case;
    let connector = Arc::new(Connector::new(upstream)?);
    certificates::renew_upstream(&connector);
    let tls = server.tls.map(certificates::renew_server).transpose()?;
    let proxy = Arc::new(Proxy::new(policy, connector, keys, store, Arc::clone(metrics)));
    let setup = WorkerSetup { proxy: Arc::clone(&proxy), tls, observer, keeps_header_case };
    let workers = Workers::start(server.workers, setup, metrics);
    let workers = workers.map_err(|error| format!("cannot start the workers: {error}"))?;
    tokio::spawn(workers.accept(listener, drain));
    Ok((proxy, address))
}

struct Signals {
    hangup: Signal,
    terminate: Signal,
    interrupt: Signal,
}

impl Signals {
    fn listen() -> std::io::Result<Self> {
        Ok(Self {
            hangup: signal(SignalKind::hangup())?,
            terminate: signal(SignalKind::terminate())?,
            interrupt: signal(SignalKind::interrupt())?,
        })
    }
}
