//! The link to the backend: HTTP/1.1, over connections that each worker pools for itself.

mod client_link;
mod connector;
mod exchange;
mod pool;
mod upload;

pub use client_link::ClientLink;
pub use connector::Connector;
pub use exchange::Upstream;
