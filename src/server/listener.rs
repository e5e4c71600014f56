//! Listening sockets.

use std::{io, net::SocketAddr, time::Duration};

use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tracing::warn;

/// This many connections may wait in the kernel until they are accepted.
pub const BACKLOG: u32 = 4096;

/// `setting` is the name of the setting that `address` comes from.
pub fn bind(setting: &str, address: SocketAddr) -> Result<TcpListener, String> {
    let listen = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        // With this, a restart need not wait for the old connections to time out.
        socket.set_reuseaddr(true)?;
        // Connections inherit it. Nothing else notices a peer that vanished from a silent stream or WebSocket.
        socket.set_keepalive(true)?;
        socket.bind(address)?;
        socket.listen(BACKLOG)
    };
    listen().map_err(|error| format!("cannot listen on {address}: {error}; free that address, or change {setting}"))
}

pub fn address(listener: &TcpListener) -> Result<SocketAddr, String> {
    listener.local_addr().map_err(|error| format!("cannot tell the listener's address: {error}"))
}

/// Waits for the next connection. No failure ends this: out of file descriptors, it waits until some are closed.
pub async fn next<T, F: Future<Output = io::Result<T>>>(accept: impl Fn() -> F) -> T {
    let mut has_warned = false;
    loop {
        match accept().await {
            Ok(connection) => return connection,
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
            Err(error) => {
                if !std::mem::replace(&mut has_warned, true) {
                    warn!(%error, "cannot accept connections; allow more open files, or lower limits.connections");
                }
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

/// Takes the connections that wait in the kernel, since closing the listener would reset them.
///
/// `accept` must be the standard library's, on a listener that does not block. tokio's would stop short: it rations
/// what a task may do in one turn, and knows only of the connections that it has been told about.
pub fn backlog<T>(accept: impl Fn() -> io::Result<T>) -> impl Iterator<Item = T> {
    // New ones may keep coming, so there is a bound.
    let attempts = std::iter::repeat_with(accept).take(2 * BACKLOG as usize);
    let unaborted =
        attempts.filter(|attempt| !matches!(attempt, Err(error) if error.kind() == io::ErrorKind::ConnectionAborted));
    unaborted.map_while(Result::ok)
}

/// Closes a listener, and returns its [`backlog`].
pub fn tcp_backlog(listener: TcpListener) -> io::Result<Vec<(TcpStream, SocketAddr)>> {
    let listener = listener.into_std()?;
    let accept = || {
        let (stream, peer) = listener.accept()?;
        stream.set_nonblocking(true)?;
        Ok((TcpStream::from_std(stream)?, peer))
    };
    Ok(backlog(accept).collect())
}
