//! Structured logs, to standard error.

mod queue;

use std::{
    io::{self, IsTerminal},
    num::NonZeroU32,
    sync::atomic::{AtomicU64, Ordering},
};

use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use queue::Queue;
pub use queue::{count_dropped_lines, flush, print_line};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::{Layer, filter::Targets, fmt, layer::SubscriberExt, util::SubscriberInitExt};

use crate::protocol::random;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Text on a terminal, and otherwise JSON.
    Auto,
    Text,
    Json,
}

/// Starts logging. Only our own events are written, at every level: libraries log request bodies, headers and
/// credentials at theirs. From here on, write to standard error only with [`print_line`], which keeps the order.
pub fn start(format: Format, level: LevelFilter) {
    let terminal = io::stderr().is_terminal();
    let layer = fmt::layer().with_writer(Queue::start()).with_target(false).log_internal_errors(false);
    let layer = if format == Format::Text || (format == Format::Auto && terminal) {
        layer.with_ansi(terminal && std::env::var_os("NO_COLOR").is_none()).boxed()
    } else {
        layer.json().flatten_event(true).with_current_span(false).with_span_list(false).boxed()
    };
    let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), level);
    // It fails only when logging has been started already.
    let _ = tracing_subscriber::registry().with(layer).with(ours).try_init();
}

/// Bounds the rate of a kind of line that clients can cause, so that they cannot fill a disk.
pub struct Throttle {
    limiter: DefaultDirectRateLimiter,
    skipped: AtomicU64,
}

impl Throttle {
    /// Returns `None` if this line is to be skipped, and otherwise how many lines were skipped since the last one.
    pub fn admit(&self) -> Option<u64> {
        if self.limiter.check().is_ok() {
            return Some(self.skipped.swap(0, Ordering::Relaxed));
        }
        self.skipped.fetch_add(1, Ordering::Relaxed);
        None
    }
}

impl Default for Throttle {
    fn default() -> Self {
        const PER_SECOND: NonZeroU32 = NonZeroU32::new(5).unwrap();
        const BURST: NonZeroU32 = NonZeroU32::new(50).unwrap();
        Self { limiter: RateLimiter::direct(Quota::per_second(PER_SECOND).allow_burst(BURST)), skipped: 0.into() }
    }
}

/// Cuts a client's text to a length that suits a log line.
pub fn excerpt(text: &str) -> &str {
    &text[..text.floor_char_boundary(200)]
}

/// Makes the id that a refused caller is told, so that its report finds the log line.
pub fn request_id() -> String {
    format!("{:016x}", u64::from_ne_bytes(random().unwrap_or_default()))
}
