//! Ends a connection's wait when its deadline passes.
//!
//! hyper's own timeout for a request's head also runs while a connection is idle, and costs a timer per request.
//! Here a connection has one timer, which is moved only when it fires or when a deadline comes closer.

use std::{future::poll_fn, pin::Pin, task::Poll, time::Duration};

use tokio::time::{Instant, Sleep, sleep};

use crate::server::drain::Drain;

pub struct Watchdog {
    timer: Pin<Box<Sleep>>,
    drain: Drain,
    /// While this future lives, the start of a drain wakes the connection's task.
    _drain_alarm: Pin<Box<dyn Future<Output = ()>>>,
    draining_since: Option<Instant>,
}

impl Watchdog {
    /// Call it in the connection's task.
    pub async fn start(drain: Drain) -> Self {
        let watched = drain.clone();
        let mut alarm = Box::pin(async move { watched.started().await });
        let _ = poll_fn(|cx| Poll::Ready(alarm.as_mut().poll(cx))).await;
        Self { timer: Box::pin(sleep(Duration::MAX)), drain, _drain_alarm: alarm, draining_since: None }
    }

    /// Runs `work` to its end, or returns `None` once the deadline has passed.
    ///
    /// `deadline` is asked anew after each turn of `work`, and is told since when the process has been draining.
    pub fn run<F: Future>(
        &mut self,
        mut work: Pin<&mut F>,
        deadline: impl Fn(Option<Instant>) -> Option<Instant>,
    ) -> impl Future<Output = Option<F::Output>> {
        poll_fn(move |cx| {
            if let Poll::Ready(output) = work.as_mut().poll(cx) {
                return Poll::Ready(Some(output));
            }
            if self.draining_since.is_none() && self.drain.has_started() {
                self.draining_since = Some(Instant::now());
            }
            let Some(deadline) = deadline(self.draining_since) else { return Poll::Pending };
            if deadline < self.timer.deadline() {
                self.timer.as_mut().reset(deadline);
            }
            while self.timer.as_mut().poll(cx).is_ready() {
                if deadline <= self.timer.deadline() {
                    return Poll::Ready(None);
                }
                self.timer.as_mut().reset(deadline);
            }
            Poll::Pending
        })
    }
}
