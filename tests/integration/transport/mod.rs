//! Real traffic: transports, transparency, limits and the drain.

mod backends;
mod cors;
mod drain;
#[cfg(target_os = "linux")]
mod exhaustion;
mod forwarded;
mod frames;
mod limits;
mod listeners;
mod malformed;
mod names;
mod pooling;
mod quiet;
mod signed_in;
mod slow_streams;
mod streaming;
mod transparency;
mod unread_log;
mod upgrades;

use crate::support::Gate;

/// The head of a response whose chunks a script sends.
fn chunked_head(content_type: &str) -> String {
    format!("HTTP/1.1 200 OK\r\nContent-Type: {content_type}\r\nTransfer-Encoding: chunked\r\n\r\n")
}

/// A proxy and a hash service at `address` in one process, not yet started.
fn hash_service(address: &str) -> Gate {
    let settings = format!("hashes = {{ listen = '{address}', provider = 'file', path = 'hash.key' }}");
    Gate::new("http://127.0.0.1:9", &settings).with_file("hash.key", [1; 32])
}
