//! Follows each request, its response and its WebSocket, as the server shows them.

mod bodies;
mod browser;
mod exchange;
mod tap;
mod watcher;

pub use watcher::Watcher;
