//! Real traffic: transports, transparency, bodies as they come, limits.

mod backends;
mod cors;
#[cfg(target_os = "linux")]
mod exhaustion;
mod forms;
mod forwarded;
mod limits;
mod listeners;
mod multipart;
mod pooling;
mod rates;
mod requests;
mod responses;
mod streaming;
mod transparency;
mod upgrades;

/// The head of a response whose chunks a script sends.
fn chunked_head(content_type: &str) -> String {
    format!("HTTP/1.1 200 OK\r\nContent-Type: {content_type}\r\nTransfer-Encoding: chunked\r\n\r\n")
}
