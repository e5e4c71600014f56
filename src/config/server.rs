//! What of `[server]` takes a restart to change.

use std::{net::SocketAddr, num::NonZero, thread};

use super::{reader::Table, values};
use crate::tls::Identity;

pub struct ServerSettings {
    pub listen: SocketAddr,
    pub workers: usize,
    pub tls: Option<Identity>,
}

impl ServerSettings {
    pub(super) fn read(server: &Table) -> Self {
        let tls = server.table("tls");
        Self {
            // Loopback, so that nothing is exposed until someone says so.
            listen: server.parse("listen", values::address).unwrap_or(([127, 0, 0, 1], 4280).into()),
            workers: server.parse("workers", values::count(1..=1024)).map_or_else(cpus, |count| count as usize),
            tls: tls.exists().then(|| identity(&tls)).flatten(),
        }
    }
}

/// The standard library's count heeds a container's CPU limit.
pub(super) fn cpus() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

/// A table's `cert` and `key`, if they load and belong together.
pub(super) fn identity(tls: &Table) -> Option<Identity> {
    tls.require("cert", "name the file with the certificate chain");
    tls.require("key", "name the file with the certificate's private key");
    let identity = Identity { cert: tls.path("cert")?, key: tls.path("key")? };
    identity.load().map_err(|cause| tls.problem("cert", format!("cannot be used with its key: {cause}"))).ok()?;
    Some(identity)
}
