//! Real traffic: transports, transparency, limits and the drain.

mod backends;
mod cors;
mod drain;
#[cfg(target_os = "linux")]
mod exhaustion;
mod forwarded;
mod limits;
mod listeners;
mod pooling;
mod streaming;
mod transparency;
mod upgrades;

/// The head of a response whose chunks a script sends.
fn chunked_head(content_type: &str) -> String {
    format!("HTTP/1.1 200 OK\r\nContent-Type: {content_type}\r\nTransfer-Encoding: chunked\r\n\r\n")
}
