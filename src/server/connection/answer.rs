//! A response's body as hyper gets it.

use std::{
    pin::Pin,
    task::{Context, Poll, ready},
};

use bytes::{Buf, Bytes};
use hyper::body::{Frame, SizeHint};

use crate::proxy::{Body, BodyError};

/// Follows a body on its way out, for the connection's account. It is dropped when hyper has taken all of the body.
pub trait Tracker: Unpin {
    type Chunk: Buf;

    fn track(&self, frame: Frame<Bytes>) -> Frame<Self::Chunk>;
}

pub struct Answer<T> {
    body: Body,
    /// The error that the body broke off with, until hyper is told.
    error: Option<BodyError>,
    tracker: T,
}

impl<T> Answer<T> {
    pub fn new(body: Body, tracker: T) -> Self {
        Self { body, error: None, tracker }
    }
}

impl<T: Tracker> hyper::body::Body for Answer<T> {
    type Data = T::Chunk;
    type Error = BodyError;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<T::Chunk>, BodyError>>> {
        if let Some(error) = self.error.take() {
            return Poll::Ready(Some(Err(error)));
        }
        match ready!(Pin::new(&mut self.body).poll_frame(cx)) {
            Some(Ok(frame)) => Poll::Ready(Some(Ok(self.tracker.track(frame)))),
            // On an error hyper drops what it has not yet written. This gives it a turn to write first.
            Some(Err(error)) => {
                self.error = Some(error);
                cx.waker().wake_by_ref();
                Poll::Pending
            }
            None => Poll::Ready(None),
        }
    }

    fn is_end_stream(&self) -> bool {
        self.error.is_none() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
