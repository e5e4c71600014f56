//! What an HTTP/1 connection is doing, and so until when it may stay.

use std::{cell::Cell, io::IoSlice, rc::Rc, time::Duration};

use http::Version;
use tokio::time::Instant;

use crate::server::{
    connection::{observed::Account, session::ConnectionLimits},
    drain::LATE_REQUEST,
};

pub struct Activity {
    phase: Cell<Phase>,
    latest: Cell<LatestRequest>,
    blocked_since: Cell<Option<Instant>>,
    /// The client has closed its half. This is when that, or the last write after it, happened.
    half_closed: Cell<Option<Instant>>,
    idle_timeout: Duration,
    head_timeout: Duration,
}

#[derive(Clone, Copy)]
enum Phase {
    Idle(Instant),
    /// A request's head has begun to arrive.
    Head(Instant),
    Answering,
    /// hyper has the whole answer, and has yet to write the end of it.
    Flushing,
}

#[derive(Clone, Copy)]
struct LatestRequest {
    number: u64,
    version: Version,
    body: BodyState,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BodyState {
    /// An answer can come before the end of its request's body, so this can hold in any phase.
    Arriving,
    Complete,
    /// Nobody read it to its end. hyper skips the rest or closes the connection, and does not say which.
    Abandoned,
}

/// A client that closes its half may have left, or may be waiting for the answer, and only a write can tell. So it
/// stays while answers flow, and otherwise for this long.
const HALF_CLOSED: Duration = Duration::from_secs(2);

impl Activity {
    pub fn new(limits: &ConnectionLimits) -> Rc<Self> {
        Rc::new(Self {
            phase: Cell::new(Phase::Idle(Instant::now())),
            latest: Cell::new(LatestRequest { number: 0, version: Version::HTTP_11, body: BodyState::Complete }),
            blocked_since: Cell::new(None),
            half_closed: Cell::new(None),
            idle_timeout: limits.idle,
            head_timeout: limits.request_timeout,
        })
    }

    /// Says when to close the connection, unless something happens first.
    pub fn closing_time(&self, draining_since: Option<Instant>) -> Option<Instant> {
        if let Some(since) = self.blocked_since.get() {
            return Some(since + self.idle_timeout);
        }
        match (self.phase.get(), self.half_closed.get(), draining_since) {
            (Phase::Answering | Phase::Flushing, half_closed, _) => half_closed.map(|at| at + HALF_CLOSED),
            (_, Some(half_closed), _) => Some(half_closed),
            (Phase::Head(since), ..) => Some(since + self.head_timeout),
            (Phase::Idle(since), _, Some(start)) => Some(since.max(start) + LATE_REQUEST),
            (Phase::Idle(since), ..) => Some(since + self.idle_timeout),
        }
    }

    /// Says since when the connection has been between two requests for certain. Only then may hyper be taken apart:
    /// in the middle of a body, a new hyper would take the rest of that body for a request.
    pub fn between_requests_since(&self) -> Option<Instant> {
        let is_settled = self.latest.get().body == BodyState::Complete && self.blocked_since.get().is_none();
        match self.phase.get() {
            Phase::Idle(since) if is_settled => Some(since),
            _ => None,
        }
    }

    pub fn is_in_head(&self) -> bool {
        matches!(self.phase.get(), Phase::Head(_))
    }

    /// Whether some of an answer has yet to be written.
    pub fn is_answering(&self) -> bool {
        matches!(self.phase.get(), Phase::Answering | Phase::Flushing) || self.blocked_since.get().is_some()
    }

    pub fn latest_version(&self) -> Version {
        self.latest.get().version
    }

    pub fn start_idling(&self) {
        self.phase.set(Phase::Idle(Instant::now()));
    }

    pub fn start_head(&self) {
        self.phase.set(Phase::Head(Instant::now()));
    }

    /// Returns the request's number on this connection.
    pub fn start_request(&self, version: Version, body: BodyState) -> u64 {
        let number = self.latest.get().number + 1;
        self.latest.set(LatestRequest { number, version, body });
        self.phase.set(Phase::Answering);
        number
    }

    /// The news can come after a later request has begun, and then no longer matters.
    pub fn end_request_body(&self, number: u64, body: BodyState) {
        let latest = self.latest.get();
        if latest.number == number && latest.body == BodyState::Arriving {
            self.latest.set(LatestRequest { body, ..latest });
        }
    }

    pub fn end_answer(&self) {
        self.phase.set(Phase::Flushing);
    }
}

impl Account for Activity {
    fn blocked_since(&self) -> &Cell<Option<Instant>> {
        &self.blocked_since
    }

    fn wrote(&self, _pieces: &[IoSlice], _length: usize) {
        if self.half_closed.get().is_some() {
            self.half_closed.set(Some(Instant::now()));
        }
    }

    fn flushed(&self) {
        if matches!(self.phase.get(), Phase::Flushing) {
            self.start_idling();
        }
    }

    fn received(&self, bytes: &[u8]) {
        let is_idle = matches!(self.phase.get(), Phase::Idle(_)) && self.latest.get().body != BodyState::Arriving;
        // Old clients send a line end after a body.
        if is_idle && !bytes.trim_ascii_start().is_empty() {
            self.start_head();
        }
    }

    /// hyper would drop the request that it is answering.
    fn holds_back_end(&self) -> bool {
        let is_answering = self.is_answering();
        if is_answering && self.half_closed.get().is_none() {
            self.half_closed.set(Some(Instant::now()));
        }
        is_answering
    }
}
