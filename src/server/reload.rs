//! SIGHUP: all is read and checked, and then swapped, or the old stays.

use std::sync::Arc;

use prometheus::IntCounter;
use tracing::{error, info, warn};

use crate::{
    config::{Settings, Sources, Written},
    proxy::Proxy,
    telemetry::metrics::Metrics,
};

pub struct Reloader {
    sources: Sources,
    /// The settings that the process started with.
    running: Written,
    proxy: Option<Arc<Proxy>>,
    applied: IntCounter,
    rejected: IntCounter,
}

impl Reloader {
    pub fn new(sources: Sources, running: Written, proxy: Option<Arc<Proxy>>, metrics: &Metrics) -> Self {
        let [applied, rejected] = ["applied", "rejected"].map(|outcome| metrics.reloads.with_label_values(&[outcome]));
        Self { sources, running, proxy, applied, rejected }
    }

    pub async fn reload(&self) {
        let sources = self.sources.clone();
        let loaded = tokio::task::spawn_blocking(move || Settings::load(&sources).map_err(|all| all.to_string())).await;
        match loaded.unwrap_or_else(|_| Err("reading them was cut short".to_owned())) {
            Ok(settings) => {
                let stale = settings.written.needing_restart(&self.running);
                if let (Some(running), Some(new)) = (&self.proxy, settings.proxy) {
                    running.swap(new.policy);
                }
                if !stale.is_empty() {
                    warn!(settings = stale.join(", "), "some changes take effect only after a restart");
                }
                info!("reloaded the rules and limits");
                self.applied.inc();
            }
            Err(problems) => {
                error!(problems, "cannot reload the settings; the old ones stay in force");
                self.rejected.inc();
            }
        }
    }
}
