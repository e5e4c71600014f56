//! The demo: a backend that knows nothing of encryption, its page, and the rules that protect it.

mod backend;

use std::net::SocketAddr;

pub use backend::{PASSWORD, USERNAME, serve};

use crate::config::{Problems, Sources};

/// The proxy's settings. Every port but the one that users visit is a free one.
pub fn settings(backend: SocketAddr) -> Result<Sources, Problems> {
    Sources::built_in("the demo", &include_str!("sealgate.toml").replace("@backend@", &backend.to_string()))
}
