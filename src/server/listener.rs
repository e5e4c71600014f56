//! Listening sockets.

use std::{io, net::SocketAddr, time::Duration};

use tokio::net::{TcpListener, TcpSocket};
use tracing::warn;

/// `setting` is the name of the setting that `address` comes from.
pub fn bind(setting: &str, address: SocketAddr) -> Result<TcpListener, String> {
    let listen = || {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        // So that a restart need not wait for the old connections to time out.
        socket.set_reuseaddr(true)?;
        // Connections inherit it. Nothing else notices a peer that vanished from a silent stream or WebSocket.
        socket.set_keepalive(true)?;
        socket.bind(address)?;
        socket.listen(4096)
    };
    listen().map_err(|error| format!("cannot listen on {address}: {error}; free that address, or change {setting}"))
}

pub fn address(listener: &TcpListener) -> Result<SocketAddr, String> {
    listener.local_addr().map_err(|error| format!("cannot tell the listener's address: {error}"))
}

/// The next connection. No failure ends this: out of file descriptors, it waits until some are closed.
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
