//! What a client's connection is doing, and so until when it may stay.
//!
//! hyper's own timeout for a request's head also runs while a connection is idle, and costs a timer per request.
//! Here a connection has one timer, which is moved only when it fires or when a deadline comes closer.

use std::{cell::Cell, rc::Rc, task::Waker, time::Duration};

use tokio::time::Instant;

use crate::config::Limits;

pub struct Activity {
    phase: Cell<Phase>,
    /// Since when the client has taken nothing of what we write.
    blocked: Cell<Option<Instant>>,
    /// The client has closed its half. This is when that, or the last write after it, happened.
    half_closed: Cell<Option<Instant>>,
    draining: Cell<Option<Instant>>,
    /// HTTP/2 sends frames between requests too, so a first byte starts no head.
    is_multiplexed: Cell<bool>,
    /// HTTP/2's requests are tasks of their own, so the end of the last one has to wake the connection's.
    waker: Cell<Option<Waker>>,
    idle: Duration,
    head: Duration,
}

/// A request is under way until this is dropped.
pub struct UnderWay(Rc<Activity>);

#[derive(Clone, Copy)]
enum Phase {
    Idle(Instant),
    Head(Instant),
    Requests(usize),
}

/// A client that closes its half may have left, or may be waiting for the answer, and only a write can tell. So it
/// stays while answers flow, and otherwise for this long.
const HALF_CLOSED: Duration = Duration::from_secs(2);

/// A request may be on its way into an idle connection when the drain starts.
const DRAINING: Duration = Duration::from_millis(500);

impl Activity {
    pub fn new(limits: &Limits) -> Rc<Self> {
        Rc::new(Self {
            phase: Cell::new(Phase::Idle(Instant::now())),
            blocked: Cell::new(None),
            half_closed: Cell::new(None),
            draining: Cell::new(None),
            is_multiplexed: Cell::new(false),
            waker: Cell::new(None),
            idle: limits.idle,
            head: limits.request_timeout,
        })
    }

    /// When to close the connection, unless something happens first.
    pub fn deadline(&self, waker: &Waker) -> Option<Instant> {
        if self.is_multiplexed.get() {
            self.waker.set(Some(waker.clone()));
        }
        if let Some(since) = self.blocked.get() {
            return Some(since + self.idle);
        }
        match (self.phase.get(), self.half_closed.get(), self.draining.get()) {
            (Phase::Requests(_), closed, _) => closed.map(|at| at + HALF_CLOSED),
            (_, Some(closed), _) => Some(closed),
            (Phase::Head(since), ..) => Some(since + self.head),
            (Phase::Idle(since), _, Some(start)) => Some(since.max(start) + DRAINING),
            (Phase::Idle(since), ..) => Some(since + self.idle),
        }
    }

    pub fn begin_request(self: &Rc<Self>) -> UnderWay {
        self.phase.set(Phase::Requests(if let Phase::Requests(count) = self.phase.get() { count + 1 } else { 1 }));
        UnderWay(Rc::clone(self))
    }

    /// A request's head has begun and not ended.
    pub fn is_in_head(&self) -> bool {
        matches!(self.phase.get(), Phase::Head(_))
    }

    /// Some of an answer has yet to be written.
    pub fn is_answering(&self) -> bool {
        matches!(self.phase.get(), Phase::Requests(_)) || self.is_blocked()
    }

    pub fn is_blocked(&self) -> bool {
        self.blocked.get().is_some()
    }

    pub fn is_draining(&self) -> bool {
        self.draining.get().is_some()
    }

    pub fn start_draining(&self) {
        self.draining.set(Some(Instant::now()));
    }

    pub fn start_head(&self) {
        self.phase.set(Phase::Head(Instant::now()));
    }

    /// Ends the head that a TLS handshake or the HTTP/2 preface counted as.
    pub fn rest(&self) {
        self.phase.set(Phase::Idle(Instant::now()));
    }

    pub fn set_multiplexed(&self) {
        self.is_multiplexed.set(true);
        self.rest();
    }

    pub fn received(&self, bytes: &[u8]) {
        // Old clients send a line end after a body.
        let starts_head = || !self.is_multiplexed.get() && !bytes.trim_ascii_start().is_empty();
        if matches!(self.phase.get(), Phase::Idle(_)) && starts_head() {
            self.start_head();
        }
    }

    /// Notes the end of the client's input. Returns whether to keep that from hyper, which would drop the request.
    pub fn holds_back_end(&self) -> bool {
        let is_answering = self.is_answering() && !self.is_multiplexed.get();
        if is_answering && self.half_closed.get().is_none() {
            self.half_closed.set(Some(Instant::now()));
        }
        is_answering
    }

    pub fn wrote(&self, is_blocked: bool) {
        self.blocked.set(is_blocked.then(|| self.blocked.get().unwrap_or_else(Instant::now)));
        if !is_blocked && self.half_closed.get().is_some() {
            self.half_closed.set(Some(Instant::now()));
        }
    }
}

impl Drop for UnderWay {
    fn drop(&mut self) {
        match self.0.phase.get() {
            Phase::Requests(count @ 2..) => self.0.phase.set(Phase::Requests(count - 1)),
            _ => {
                self.0.rest();
                self.0.waker.take().into_iter().for_each(Waker::wake);
            }
        }
    }
}
