//! The bounded queue between the threads that log and standard error.
//!
//! A thread of its own does the writing, so a reader that is slow or gone holds up no request. When the queue is full,
//! lines are dropped and counted. At exit, the queue is emptied for as long as somebody takes lines from it.

use std::{
    io::{self, Write},
    sync::{
        OnceLock,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::{Duration, Instant},
};

use prometheus::IntCounter;
use tracing::Metadata;
use tracing_appender::non_blocking::{NonBlocking, NonBlockingBuilder};
use tracing_subscriber::fmt::MakeWriter;

use crate::telemetry::metrics::Metrics;

/// This many lines are a fifth of a second of the access log at one worker's full speed, and a few megabytes.
const CAPACITY: usize = 8192;

/// The last places are kept for what the process says about itself, so that no flood of requests pushes that out.
const RESERVED: usize = 256;

/// The exit waits this long for a reader that takes nothing.
const READER_TIMEOUT: Duration = Duration::from_secs(2);

static QUEUE: OnceLock<NonBlocking> = OnceLock::new();
static WAITING_LINES: AtomicUsize = AtomicUsize::new(0);
static DROPPED_LINES: OnceLock<IntCounter> = OnceLock::new();

/// Takes whole lines, one in each write.
pub struct Queue {
    /// A line is dropped when this many are waiting already.
    room: usize,
}

/// The queue's other end.
struct StandardError;

impl Queue {
    pub fn start() -> Self {
        QUEUE.get_or_init(|| {
            let builder = NonBlockingBuilder::default().buffered_lines_limit(CAPACITY).thread_name("log");
            let (queue, guard) = builder.finish(StandardError);
            // The guard would give a slow reader only a second, and complain on standard output. `flush` replaces it.
            std::mem::forget(guard);
            queue
        });
        Self { room: CAPACITY - RESERVED }
    }
}

/// Writes a plain line to standard error, after all that has been logged. Once logging has started, it never blocks.
pub fn print_line(line: impl std::fmt::Display) {
    let _ = Queue { room: CAPACITY }.write_all(format!("{line}\n").as_bytes());
}

/// Waits until every line has been written, or until the reader has stopped taking them. Call it before the exit.
pub fn flush() {
    let (mut fewest, mut last_progress) = (usize::MAX, Instant::now());
    while fewest > 0 && last_progress.elapsed() < READER_TIMEOUT {
        match WAITING_LINES.load(SeqCst) {
            waiting if waiting < fewest => (fewest, last_progress) = (waiting, Instant::now()),
            _ => thread::sleep(Duration::from_millis(1)),
        }
    }
}

/// Registers `sealgate_log_lines_dropped_total`.
pub fn count_dropped_lines(metrics: &Metrics) -> prometheus::Result<()> {
    let help = "Log lines that were dropped because standard error did not take them.";
    let counter = metrics.registry.counters("log_lines_dropped_total", help, &[])?.with_label_values::<&str>(&[]);
    DROPPED_LINES.get_or_init(|| counter);
    Ok(())
}

fn count_dropped_line() {
    if let Some(counter) = DROPPED_LINES.get() {
        counter.inc();
    }
}

impl MakeWriter<'_> for Queue {
    type Writer = Self;

    fn make_writer(&self) -> Self {
        Self { room: self.room }
    }

    fn make_writer_for(&self, event: &Metadata<'_>) -> Self {
        let is_about_the_process = event.target().starts_with(concat!(env!("CARGO_CRATE_NAME"), "::server"));
        Self { room: if is_about_the_process { CAPACITY } else { self.room } }
    }
}

impl Write for Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let Some(queue) = QUEUE.get() else { return io::stderr().write(line) };
        if WAITING_LINES.fetch_add(1, SeqCst) < self.room {
            return queue.clone().write(line);
        }
        WAITING_LINES.fetch_sub(1, SeqCst);
        count_dropped_line();
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Write for StandardError {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut rest = line;
        while !rest.is_empty() {
            match io::stderr().write(rest) {
                Ok(written @ 1..) => rest = &rest[written..],
                // Some parents hand down a pipe that does not block. Giving up here would leave half a line in it.
                Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted) => {
                    thread::sleep(Duration::from_millis(10));
                }
                _ => {
                    count_dropped_line();
                    break;
                }
            }
        }
        WAITING_LINES.fetch_sub(1, SeqCst);
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
