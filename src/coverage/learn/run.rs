//! A session from its start to its report.

use std::{
    net::{Ipv4Addr, SocketAddr, TcpListener},
    sync::Arc,
    time::Duration,
};

use tokio::signal::unix::{SignalKind, signal};

use super::{
    report::{Basis, Output, Report, to_toml},
    search::Probe,
    session::Session,
    terminal,
    watch::Watcher,
};
use crate::{
    config::{Settings, Sources},
    server::Server,
    telemetry::log,
};

/// Whoever presses Ctrl-C wants the result, and a page's open event stream would hold it back for all of `server.drain`.
const LONGEST_DRAIN: Duration = Duration::from_secs(2);

/// Proxies until SIGINT or SIGTERM, and then reports. Returns whether the session is a proof.
pub async fn run(mut settings: Settings, sources: Sources, probe: Probe, output: &Output) -> Result<bool, String> {
    let probe = Arc::new(probe);
    terminal::pass_on_warnings(&probe);
    let session = Session::new(Arc::clone(&probe), |finding| log::print_line(terminal::finding(finding)));

    settings.drain = settings.drain.min(LONGEST_DRAIN);
    settings.admin_listen = admin_address(&settings, &sources);
    let is_tls = settings.proxy.as_ref().is_some_and(|proxy| proxy.server.tls.is_some());
    let basis = Basis::of(&settings, &sources);

    let server = Server::start(settings, sources, Some(Arc::new(Watcher(Arc::clone(&session))))).await?;
    if let (Some(address), true) = (server.address, becomes_ready(&server).await) {
        log::print_line(terminal::greeting(address, is_tls, probe.text()));
    }
    server.run().await;

    let report = Report::new(session.end(), basis);
    let toml = to_toml(&report);
    log::print_line(terminal::table(&report));
    // On a terminal, the settings must not come between the lines that are still waiting.
    log::flush();
    let written = output.write(&toml);
    log::print_line(terminal::conclusion(&report, written.as_ref().ok()));
    written.map(|_| report.is_proof())
}

/// A form that is sent before the key has been loaded would be refused. A signal ends the wait, and the server gets it too.
async fn becomes_ready(server: &Server) -> bool {
    let (Ok(mut interrupt), Ok(mut terminate)) = (signal(SignalKind::interrupt()), signal(SignalKind::terminate()))
    else {
        return true;
    };
    tokio::select! {
        () = server.ready() => true,
        _ = interrupt.recv() => false,
        _ = terminate.recv() => false,
    }
}

/// Learning needs no metrics or probes, so it neither takes their port from a `serve` nor fails if one has it.
fn admin_address(settings: &Settings, sources: &Sources) -> SocketAddr {
    let is_wanted = sources.written("admin.listen").is_some() && TcpListener::bind(settings.admin_listen).is_ok();
    if is_wanted { settings.admin_listen } else { (Ipv4Addr::LOCALHOST, 0).into() }
}
