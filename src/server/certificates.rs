//! Picks up renewed certificates. Files are polled, which also sees the symlink swap of a Kubernetes Secret.

use std::{os::unix::fs::MetadataExt, path::PathBuf, sync::Arc, thread, time::Duration};

use arc_swap::ArcSwap;
use rustls::ServerConfig;
use tracing::{error, info};

use crate::{
    proxy::upstream::Connector,
    tls::{self, Identity},
};

/// The listener's TLS settings as they are now.
pub type ServerTls = Arc<ArcSwap<ServerConfig>>;

const POLL: Duration = Duration::from_secs(1);

pub fn renew_server(identity: Identity) -> Result<ServerTls, String> {
    let current = Arc::new(ArcSwap::from_pointee(tls::server(&identity)?));
    let renewed = Arc::clone(&current);
    watch("server.tls", identity.files().into(), move || {
        tls::server(&identity).map(|new| renewed.store(Arc::new(new)))
    });
    Ok(current)
}

pub fn renew_upstream(connector: &Arc<Connector>) {
    let connector = Arc::clone(connector);
    watch("upstream.tls", connector.certificate_files(), move || connector.load_certificates());
}

/// Watches on a thread of its own, because a network file system can make even a look at a file hang.
fn watch(setting: &'static str, files: Vec<PathBuf>, load: impl Fn() -> Result<(), String> + Send + 'static) {
    if files.is_empty() {
        return;
    }
    let version = |file: &PathBuf| file.metadata().ok().map(|at| (at.ino(), at.len(), at.ctime(), at.ctime_nsec()));
    let mut seen: Vec<_> = files.iter().map(version).collect();
    let poll = move || {
        loop {
            thread::sleep(POLL);
            let now: Vec<_> = files.iter().map(version).collect();
            if now != seen {
                seen = now;
                match load() {
                    Ok(()) => info!(setting, "loaded renewed certificates"),
                    Err(cause) => {
                        error!(setting, cause, "cannot load the changed certificates; the old ones stay in use")
                    }
                }
            }
        }
    };
    if let Err(error) = thread::Builder::new().name("certificates".to_owned()).spawn(poll) {
        error!(setting, %error, "cannot watch the certificates; restart after a renewal");
    }
}
