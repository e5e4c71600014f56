//! Shows a body to a reader as it streams by, and leaves it as it is.

use std::{
    pin::Pin,
    task::{Context, Poll, ready},
    time::Duration,
};

use bytes::Bytes;
use http::HeaderMap;
use http_body_util::BodyExt;
use hyper::body::{Body as _, Frame, SizeHint};
use tokio::{runtime::Handle, task::spawn_local, time::timeout};

use crate::proxy::{Body, BodyError};

/// How long the rest of a request's body may take once nobody else wants it.
const READING_ON: Duration = Duration::from_secs(10);

pub trait BodyReader {
    fn data(&mut self, chunk: &[u8]);

    fn trailers(&mut self, trailers: &HeaderMap);

    /// Is called once, also if the body broke off or was dropped.
    fn end(self: Box<Self>, is_complete: bool);
}

/// What becomes of the rest of a body that is dropped before its end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    /// It is read all the same. A request that sealgate or the backend refuses early is already on its way.
    IsRead,
    IsLeft,
}

struct Tap {
    body: Body,
    /// `None` once it has been told of the end.
    reader: Option<Box<dyn BodyReader>>,
    rest: Rest,
}

/// Makes the reader only for a body that has any content.
pub fn attach<R: BodyReader + 'static>(body: &mut Body, rest: Rest, reader: impl FnOnce() -> R) {
    if !body.is_end_stream() {
        *body = Body::wrap(Tap { body: std::mem::take(body), reader: Some(Box::new(reader())), rest });
    }
}

impl Tap {
    fn end(&mut self, is_complete: bool) {
        if let Some(reader) = self.reader.take() {
            reader.end(is_complete);
        }
    }
}

impl hyper::body::Body for Tap {
    type Data = Bytes;
    type Error = BodyError;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, BodyError>>> {
        let next = ready!(Pin::new(&mut self.body).poll_frame(cx));
        if let (Some(Ok(frame)), Some(reader)) = (&next, &mut self.reader) {
            if let Some(chunk) = frame.data_ref() {
                reader.data(chunk);
            } else if let Some(trailers) = frame.trailers_ref() {
                reader.trailers(trailers);
            }
        }
        match &next {
            Some(Err(_)) => self.end(false),
            Some(Ok(_)) if !self.body.is_end_stream() => {}
            _ => self.end(true),
        }
        Poll::Ready(next)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Tap {
    fn drop(&mut self) {
        if self.reader.is_none() || self.rest == Rest::IsLeft || Handle::try_current().is_err() {
            return self.end(false);
        }
        let mut rest = Self { body: std::mem::take(&mut self.body), reader: self.reader.take(), rest: Rest::IsLeft };
        spawn_local(timeout(READING_ON, async move { while let Some(Ok(_)) = rest.frame().await {} }));
    }
}
