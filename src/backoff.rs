//! Pauses between attempts at something that keeps failing.

use std::time::Duration;

/// Each pause is twice as long as the one before, up to a longest.
pub struct Backoff {
    first: Duration,
    longest: Duration,
    next: Duration,
}

impl Backoff {
    pub fn new(first: Duration, longest: Duration) -> Self {
        Self { first, longest, next: first }
    }

    /// How long to wait after a failure.
    pub fn next_pause(&mut self) -> Duration {
        let pause = self.next.min(self.longest);
        self.next = pause.saturating_mul(2);
        pause
    }

    /// Starts from the first pause again, after a success.
    pub fn reset(&mut self) {
        self.next = self.first;
    }
}
