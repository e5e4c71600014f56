//! The start of a connection: the TLS handshake, and the choice of the protocol.

use std::{
    io,
    net::{self, IpAddr},
    pin::pin,
    rc::Rc,
    sync::Arc,
};

use rustls::ServerConfig;
use tokio::net::TcpStream;
use tokio_rustls::TlsAcceptor;

use super::{
    http1::{self, Activity},
    http2,
    session::{Session, WorkerState},
    socket::{Socket, has_input},
    watchdog::Watchdog,
};
use crate::server::drain::Drain;

/// An HTTP/2 client starts with this, both after ALPN and with prior knowledge.
const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n";

/// Serves a connection until it closes. An error is the client's doing, and concerns this connection alone.
pub async fn serve(
    stream: net::TcpStream,
    address: IpAddr,
    tls: Option<Arc<ServerConfig>>,
    worker: Rc<WorkerState>,
    drain: Drain,
) -> io::Result<()> {
    let mut watchdog = Watchdog::start(drain.clone()).await;
    let session = Session::new(worker, address, tls.is_some(), drain);
    // Until the protocol is known, the connection is timed like one that waits for an HTTP/1 request.
    let activity = Activity::new(&session.limits());

    let tcp = TcpStream::from_std(stream)?;
    tcp.set_nodelay(true)?;
    let mut socket = match tls {
        // The handshake and HTTP/2 are boxed, so that an idle HTTP/1.1 connection does not carry their state.
        Some(config) => Box::pin(handshake(tcp, config, &activity, &mut watchdog)).await?,
        None => Socket::plain(tcp),
    };
    while socket.unread().len() < PREFACE.len() && PREFACE.starts_with(socket.unread()) {
        http1::wait_for_input(&mut socket, &activity, &mut watchdog).await?;
    }
    if socket.unread().starts_with(PREFACE) {
        Box::pin(http2::serve(socket, &session, &mut watchdog)).await;
        Ok(())
    } else {
        http1::serve(socket, &session, &activity, &mut watchdog).await
    }
}

/// From its first byte, the handshake has as much time as a request's head has.
async fn handshake(
    tcp: TcpStream,
    config: Arc<ServerConfig>,
    activity: &Activity,
    watchdog: &mut Watchdog,
) -> io::Result<Socket> {
    let deadline = |draining_since| activity.closing_time(draining_since);
    if watchdog.run(pin!(tcp.readable()), deadline).await.is_none() && !has_input(&tcp) {
        return Err(io::ErrorKind::TimedOut.into());
    }
    activity.start_head();
    let accepted = watchdog.run(pin!(TlsAcceptor::from(config).accept(tcp)), deadline).await;
    activity.start_idling();
    Ok(Socket::tls(accepted.ok_or(io::ErrorKind::TimedOut)??))
}
