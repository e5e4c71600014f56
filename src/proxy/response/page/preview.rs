//! Reads the start of an answer that is called HTML, since its headers depend on what it turns out to be.

use std::{
    cell::RefCell,
    collections::VecDeque,
    pin::Pin,
    rc::Rc,
    task::{Context, Poll, ready},
    time::Duration,
};

use bytes::Bytes;
use futures_util::TryStreamExt;
use hyper::body::{Body as _, Frame};
use tokio::time::timeout;

use crate::body::html::{Rewriter, Shape};
use crate::proxy::message::{
    body::{Body, BodyError},
    coding::Codings,
};

/// The most that is read, before and after decoding.
const LONGEST: usize = 64 << 10;

/// A backend may send its headers long before its body, and the client must not wait for them as long.
const PATIENCE: Duration = Duration::from_millis(500);

/// The first tag mostly stands at the very start, so the text is looked at in small steps.
const STEP: usize = 64;

#[derive(Default)]
pub struct Preview {
    /// It is `None` if the start did not show it.
    pub shape: Option<Shape>,
    /// Whether all of it was read, and has nothing that could send a password.
    pub is_harmless: bool,
}

/// A body whose first frames have been read.
#[derive(Default)]
struct Replay {
    frames: VecDeque<Frame<Bytes>>,
    length: usize,
    rest: Body,
}

/// Reads a body, and keeps its frames.
struct Recorder(Rc<RefCell<Replay>>);

impl Preview {
    /// Leaves `body` as it was. `sniffer` must have no changes to make.
    /// With `reads_fragments`, it reads on to the end of a fragment whose length is known.
    pub async fn of(
        body: &mut Body,
        codings: &Codings,
        sniffer: Rewriter,
        reads_fragments: bool,
    ) -> Result<Self, BodyError> {
        let reads_fragments = reads_fragments && body.size_hint().exact().is_some_and(|size| size <= LONGEST as u64);
        let replay = Rc::new(RefCell::new(Replay { rest: std::mem::take(body), ..Replay::default() }));
        let decoded = codings.decode_in_chunks(Body::wrap(Recorder(Rc::clone(&replay))), 8 * STEP);
        let mut preview = Self::default();
        timeout(PATIENCE, preview.read(decoded, sniffer, reads_fragments)).await.unwrap_or(Ok(()))?;
        *body = Body::wrap(replay.take());
        Ok(preview)
    }

    async fn read(&mut self, decoded: Body, mut sniffer: Rewriter, reads_fragments: bool) -> Result<(), BodyError> {
        let (mut chunks, mut text) = (decoded.into_chunks(), Vec::new());
        while let Some(chunk) = chunks.try_next().await? {
            for step in chunk.chunks(STEP) {
                if self.shape.is_none() {
                    sniffer.write(step, false);
                    self.shape = sniffer.shape();
                }
                let reads_on = self.shape.is_none_or(|shape| shape == Shape::Fragment && reads_fragments);
                if !reads_on || text.len() > LONGEST {
                    return Ok(());
                }
                text.extend(step.iter().map(u8::to_ascii_lowercase));
            }
        }
        sniffer.write(&[], true);
        self.shape = sniffer.shape();
        let has = |mark: &str| memchr::memmem::find(&text, mark.as_bytes()).is_some();
        // A zero byte is a sign of UTF-16, in which these marks would be missed.
        self.is_harmless = !["<input", "<textarea", "<script", "\0"].into_iter().any(has);
        Ok(())
    }
}

impl hyper::body::Body for Recorder {
    type Data = Bytes;
    type Error = BodyError;

    fn poll_frame(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, BodyError>>> {
        let mut replay = self.0.borrow_mut();
        // A compressed body can be endless and yield nothing. The preview's patience ends the wait.
        if replay.length > 2 * LONGEST {
            return Poll::Pending;
        }
        let Some(frame) = ready!(Pin::new(&mut replay.rest).poll_frame(cx)?) else {
            replay.rest = Body::default();
            return Poll::Ready(None);
        };
        let chunk = frame.data_ref().cloned().unwrap_or_default();
        replay.length += chunk.len();
        replay.frames.push_back(frame);
        Poll::Ready(Some(Ok(Frame::data(chunk))))
    }
}

impl hyper::body::Body for Replay {
    type Data = Bytes;
    type Error = BodyError;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, BodyError>>> {
        match self.frames.pop_front() {
            Some(frame) => Poll::Ready(Some(Ok(frame))),
            None => Pin::new(&mut self.rest).poll_frame(cx),
        }
    }

    fn is_end_stream(&self) -> bool {
        self.frames.is_empty() && self.rest.is_end_stream()
    }
}
