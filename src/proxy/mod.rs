//! What happens to a request. [`pipeline`] and its first half, [`inspection`], call the steps in order.
//!
//! The steps are in [`request`], [`upstream`] and [`response`], and any of them can end in a [`refusal`]. Below them,
//! [`client`] knows who is asking, and [`message`] has what requests and responses share.

mod client;
mod inspection;
pub mod message;
mod pipeline;
mod refusal;
mod request;
mod response;
mod series;
mod shared;
mod snapshot;
#[cfg(test)]
mod tests;
pub mod upstream;

pub use message::{
    body::{Body, BodyError},
    gather::Gathering,
    headers::MOST_HEADERS,
};
pub use pipeline::{Connection, Worker};
pub use shared::Proxy;
