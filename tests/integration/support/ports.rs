//! Ports for servers that must be told one before they start.

use std::net::{Ipv4Addr, TcpListener};
use std::ops::Range;
use std::sync::Mutex;

/// Below the ports that the system gives to outgoing connections.
const PORTS: Range<u16> = 7000..15000;
const BLOCK: u16 = 100;
/// Browsers refuse to connect to it.
const BANNED: u16 = 10080;

/// A loopback port that no other test gets, in this process or in another that runs these tests.
pub fn free_port() -> u16 {
    static CLAIMED: Mutex<(Vec<TcpListener>, Range<u16>)> = Mutex::new((Vec::new(), 0..0));
    let (claims, unused) = &mut *CLAIMED.lock().unwrap();
    loop {
        if let Some(port) = unused.find(|&port| port != BANNED && is_free(port)) {
            return port;
        }
        // A block belongs to the process that listens on its first port.
        let claim = PORTS.step_by(BLOCK.into()).find_map(|first| TcpListener::bind((Ipv4Addr::LOCALHOST, first)).ok());
        let claim = claim.expect("every block of ports is taken");
        let first = claim.local_addr().unwrap().port();
        *unused = first + 1..first + BLOCK;
        claims.push(claim);
    }
}

/// Binds without listening: a child that another thread is just starting would keep a listener alive for a moment.
fn is_free(port: u16) -> bool {
    let probe = tokio::net::TcpSocket::new_v4().unwrap();
    probe.set_reuseaddr(true).unwrap();
    probe.bind((Ipv4Addr::LOCALHOST, port).into()).is_ok()
}
