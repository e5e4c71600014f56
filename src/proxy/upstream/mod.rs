//! The link to the backend: HTTP/1.1, over connections that each worker pools for itself.
//!
//! A request takes a permit from the [`allowance`] and a connection from the [`pool`], or a new one from the
//! [`connector`]. It holds both as a [`lease`] until its response's body is dropped. The connection then returns to the
//! pool, unless the client has signed it in: such a connection is [`private`] for the rest of its life.

mod allowance;
mod client_link;
mod connector;
mod early_answer;
mod exchange;
mod lease;
mod pool;
mod private;
mod spare;
mod timers;
mod upload;

pub use client_link::ClientLink;
pub use connector::Connector;
pub use exchange::Upstream;
