//! Tells connections that the process is stopping, and the process when they are done.

use tokio::sync::watch;

/// The process does not end in good order while one of these lives.
#[derive(Clone)]
pub struct Drain(watch::Receiver<()>);

pub struct Drainer(watch::Sender<()>);

impl Drain {
    pub async fn started(&self) {
        let _ = self.0.clone().changed().await;
    }

    /// Unlike polling [`Self::started`], this takes no lock.
    pub fn has_started(&self) -> bool {
        self.0.has_changed().unwrap_or(true)
    }
}

impl Drainer {
    pub fn new() -> Self {
        Self(watch::Sender::new(()))
    }

    pub fn drain(&self) -> Drain {
        Drain(self.0.subscribe())
    }

    /// Starts the drain, and waits for its end.
    pub async fn finish(self) {
        self.0.send_replace(());
        self.0.closed().await;
    }
}
