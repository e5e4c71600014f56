//! Tells connections that the process is stopping, and the process when they are done.

use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

/// The process does not end in good order while one of these lives.
pub struct Drain {
    started: CancellationToken,
    under_way: mpsc::Sender<()>,
}

pub struct Drainer {
    first: Drain,
    all_dropped: mpsc::Receiver<()>,
}

impl Drain {
    pub async fn started(&self) {
        self.started.cancelled().await;
    }
}

impl Clone for Drain {
    /// With a token of its own, so that workers do not contend for one lock.
    fn clone(&self) -> Self {
        Self { started: self.started.child_token(), under_way: self.under_way.clone() }
    }
}

impl Drainer {
    pub fn new() -> Self {
        let (under_way, all_dropped) = mpsc::channel(1);
        Self { first: Drain { started: CancellationToken::new(), under_way }, all_dropped }
    }

    pub fn drain(&self) -> Drain {
        self.first.clone()
    }

    /// Starts the drain, and waits for its end.
    pub async fn finish(mut self) {
        self.first.started.cancel();
        drop(self.first);
        self.all_dropped.recv().await;
    }
}
