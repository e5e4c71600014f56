//! Tells connections that the process is stopping, and the process when they are done.
//!
//! When the drain starts, each listener takes the connections that wait in the kernel and closes. An HTTP/1 connection
//! says `Connection: close` in its next answer, and an HTTP/2 connection sends `GOAWAY`. Idle ones close shortly
//! after. The process ends when the last [`Drain`] is dropped, or when `server.drain` has passed.

use std::time::Duration;

use tokio::sync::watch;

/// A request may be on its way into an idle connection when the drain starts, and gets this long to arrive.
pub const LATE_REQUEST: Duration = Duration::from_millis(500);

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
