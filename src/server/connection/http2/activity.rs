//! What an HTTP/2 connection is doing, and so until when it may stay.

use std::{cell::Cell, io::IoSlice, task::Waker, time::Duration};

use tokio::time::Instant;

use super::refusals::Refusals;
use crate::server::connection::observed::Account;

pub struct Activity {
    pub idle_timeout: Duration,
    pub refusals: Refusals,
    /// The number of streams that are still making their answers.
    running_streams: Cell<usize>,
    /// The number of chunks that hyper has taken from us and not yet written.
    unsent_chunks: Cell<usize>,
    last_progress: Cell<Instant>,
    blocked_since: Cell<Option<Instant>>,
    /// Streams are tasks of their own, so the end of the last one has to wake the connection's task.
    connection_task: Waker,
}

impl Activity {
    pub fn new(idle_timeout: Duration, refusals: Refusals, connection_task: Waker) -> Self {
        Self {
            idle_timeout,
            refusals,
            running_streams: Cell::new(0),
            unsent_chunks: Cell::new(0),
            last_progress: Cell::new(Instant::now()),
            blocked_since: Cell::new(None),
            connection_task,
        }
    }

    /// Says when to stop waiting for the client. `when_idle` gives that time for a connection with nothing to do, from
    /// the time when it last did something.
    pub fn deadline(&self, when_idle: impl Fn(Instant) -> Instant) -> Option<Instant> {
        if let Some(since) = self.blocked_since.get() {
            return Some(since + self.idle_timeout);
        }
        match (self.running_streams.get(), self.unsent_chunks.get()) {
            (0, 0) => Some(when_idle(self.last_progress.get())),
            (0, _) => Some(self.last_progress.get() + self.idle_timeout),
            // A running stream has timeouts of its own.
            _ => None,
        }
    }

    /// Whether something is waiting for the client to take it.
    pub fn has_unsent_output(&self) -> bool {
        self.unsent_chunks.get() > 0 || self.blocked_since.get().is_some()
    }

    /// Returns the time, which streams keep for themselves too.
    pub fn note_progress(&self) -> Instant {
        self.last_progress.set(Instant::now());
        self.last_progress.get()
    }

    pub fn start_stream(&self) {
        self.running_streams.set(self.running_streams.get() + 1);
    }

    pub fn end_stream(&self) {
        self.running_streams.set(self.running_streams.get() - 1);
        if self.running_streams.get() == 0 {
            self.connection_task.wake_by_ref();
        }
    }

    pub fn add_chunk(&self) {
        self.unsent_chunks.set(self.unsent_chunks.get() + 1);
    }

    pub fn remove_chunk(&self) {
        self.unsent_chunks.set(self.unsent_chunks.get() - 1);
    }
}

impl Account for Activity {
    fn blocked_since(&self) -> &Cell<Option<Instant>> {
        &self.blocked_since
    }

    fn wrote(&self, pieces: &[IoSlice], mut length: usize) {
        for piece in pieces {
            let written = &piece[..length.min(piece.len())];
            self.refusals.read_output(written);
            length -= written.len();
        }
    }
}
