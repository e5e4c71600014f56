//! Bodies that must be held whole, and the memory budget that they share.
//!
//! Memory is charged as it is filled, not as it is declared, so announcing a large body costs others nothing. Each
//! connection also has a small allowance of its own, so a login goes through while slow uploads hold the budget.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http::HeaderMap;
use http_body_util::{BodyExt, BodyStream, StreamBody};
use hyper::body::{Body as _, Frame};

use super::body::{Body, BodyError};
use crate::config::Limits;

/// The bytes in use beyond the connections' allowances.
#[derive(Default)]
pub struct Budget(AtomicUsize);

/// One connection's access to the budget.
pub struct Account {
    allowance_used: AtomicUsize,
    budget: Arc<Budget>,
}

/// Memory charged to an account, until this is dropped.
pub struct Charge {
    account: Arc<Account>,
    /// How far this charge may fill the budget.
    ceiling: usize,
    from_allowance: usize,
    from_budget: usize,
}

/// Bytes that are being gathered. Chunks are copied in, because each, however small, would keep a read buffer alive.
pub struct Buffer {
    pub bytes: Vec<u8>,
    charge: Charge,
}

/// A whole body.
pub struct Buffered {
    pub bytes: Bytes,
    trailers: Option<HeaderMap>,
    charge: Charge,
}

/// Why a body was not buffered. Where it can still be passed on, it comes back from its start.
pub enum Unbuffered {
    TooLarge(Body),
    NoRoom(Body),
    Broken(BodyError),
}

/// Room for a password change, and for the response that follows it.
const ALLOWANCE: usize = 16 << 10;

impl Account {
    pub fn new(budget: &Arc<Budget>) -> Arc<Self> {
        Arc::new(Self { allowance_used: AtomicUsize::new(0), budget: Arc::clone(budget) })
    }

    /// Requests leave a quarter of the budget to responses, whose requests the backend has acted on already.
    pub fn for_request(self: &Arc<Self>, limits: &Limits) -> Charge {
        let mut charge = self.for_response(limits);
        charge.ceiling = charge.ceiling / 4 * 3;
        charge
    }

    pub fn for_response(self: &Arc<Self>, limits: &Limits) -> Charge {
        let ceiling = limits.request_body.max(limits.response_body).saturating_mul(4).max(64 << 20);
        Charge { account: Arc::clone(self), ceiling, from_allowance: 0, from_budget: 0 }
    }
}

impl Charge {
    fn grow_to(&mut self, total: usize) -> bool {
        let more = total.saturating_sub(self.from_allowance + self.from_budget);
        let take = |used: &AtomicUsize, most| {
            used.fetch_update(Relaxed, Relaxed, |used| used.checked_add(more).filter(|&sum| sum <= most)).is_ok()
        };
        if take(&self.account.allowance_used, ALLOWANCE) {
            self.from_allowance += more;
        } else if take(&self.account.budget.0, self.ceiling) {
            self.from_budget += more;
        } else {
            return false;
        }
        true
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.account.allowance_used.fetch_sub(self.from_allowance, Relaxed);
        if self.from_budget > 0 {
            self.account.budget.0.fetch_sub(self.from_budget, Relaxed);
        }
    }
}

impl Buffer {
    pub fn new(charge: Charge) -> Self {
        Self { bytes: Vec::new(), charge }
    }

    /// Returns whether there was room. It reserves nothing ahead beyond the length `expected`.
    #[must_use]
    pub fn append(&mut self, chunk: &[u8], expected: usize) -> bool {
        let length = self.bytes.len() + chunk.len();
        if length > self.bytes.capacity() {
            let capacity = length.max(expected.min(2 * self.bytes.len()));
            if !self.charge.grow_to(capacity) {
                return false;
            }
            self.bytes.reserve_exact(capacity - self.bytes.len());
        }
        self.bytes.extend_from_slice(chunk);
        true
    }

    pub fn finish(self, trailers: Option<HeaderMap>) -> Buffered {
        Buffered { bytes: self.bytes.into(), trailers, charge: self.charge }
    }

    /// The bytes, which keep their charge until the last of them has been dropped.
    pub fn into_bytes(self) -> Bytes {
        Bytes::from_owner(Charged { bytes: self.bytes, _charge: self.charge })
    }
}

impl Buffered {
    /// Reads `body` whole. One that declares more than `limit` bytes is not read at all.
    pub async fn collect(mut body: Body, limit: usize, charge: Charge) -> Result<Self, Unbuffered> {
        if body.size_hint().lower() > limit as u64 {
            return Err(Unbuffered::TooLarge(body));
        }
        let most = body.size_hint().exact().map_or(limit, |declared| declared as usize);
        let (mut buffer, mut trailers) = (Buffer::new(charge), None);
        while let Some(frame) = body.frame().await {
            let chunk = match frame.map_err(Unbuffered::Broken)?.into_data() {
                Ok(chunk) => chunk,
                Err(frame) => {
                    trailers = frame.into_trailers().ok();
                    continue;
                }
            };
            let is_too_large = buffer.bytes.len() + chunk.len() > limit;
            if !is_too_large && buffer.bytes.is_empty() && body.is_end_stream() && buffer.charge.grow_to(chunk.len()) {
                return Ok(Self { bytes: chunk, trailers, charge: buffer.charge });
            }
            if is_too_large || !buffer.append(&chunk, most) {
                let read = [buffer.into_bytes(), chunk].map(|bytes| Ok(Frame::data(bytes)));
                let body = Body::wrap(StreamBody::new(stream::iter(read).chain(BodyStream::new(body))));
                return Err(if is_too_large { Unbuffered::TooLarge(body) } else { Unbuffered::NoRoom(body) });
            }
        }
        Ok(buffer.finish(trailers))
    }

    /// The body as it came, with its trailers.
    pub fn into_body(mut self) -> Body {
        let (bytes, trailers) = (std::mem::take(&mut self.bytes), self.trailers.take());
        let bytes = self.holding(bytes);
        match trailers {
            None => bytes.into(),
            Some(trailers) => {
                Body::wrap(StreamBody::new(stream::iter([Frame::data(bytes), Frame::trailers(trailers)].map(Ok))))
            }
        }
    }

    /// Other bytes in this body's place. They keep its charge until the last of them has been sent.
    pub fn holding(self, bytes: impl AsRef<[u8]> + Send + 'static) -> Bytes {
        Bytes::from_owner(Charged { bytes, _charge: self.charge })
    }
}

struct Charged<T> {
    bytes: T,
    _charge: Charge,
}

impl<T: AsRef<[u8]>> AsRef<[u8]> for Charged<T> {
    fn as_ref(&self) -> &[u8] {
        self.bytes.as_ref()
    }
}
