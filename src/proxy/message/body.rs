//! The one type of body that passes through the proxy.

use std::{
    any::Any,
    error::Error,
    pin::Pin,
    task::{Context, Poll},
};

use bytes::Bytes;
use futures_util::{Stream, TryStreamExt};
use http_body_util::{BodyExt, StreamBody};
use hyper::body::{Frame, Incoming, SizeHint};

pub type BodyError = Box<dyn Error + Send + Sync>;

/// A request's or a response's body.
#[derive(Default)]
pub struct Body(Source);

enum Source {
    Whole(Bytes),
    /// A backend's connection returns to its pool when its response's body is dropped.
    Wire {
        body: Incoming,
        _lease: Option<Box<dyn Any>>,
    },
    Other(Pin<Box<dyn hyper::body::Body<Data = Bytes, Error = BodyError>>>),
}

impl Body {
    pub fn wrap(body: impl hyper::body::Body<Data = Bytes, Error = BodyError> + 'static) -> Self {
        Self(Source::Other(Box::pin(body)))
    }

    pub fn from_chunks<E: Into<BodyError> + 'static>(chunks: impl Stream<Item = Result<Bytes, E>> + 'static) -> Self {
        Self::wrap(StreamBody::new(chunks.map_ok(Frame::data).map_err(Into::into)))
    }

    /// The stream leaves the trailers out.
    pub fn into_chunks(self) -> impl Stream<Item = Result<Bytes, BodyError>> + Unpin {
        self.into_data_stream()
    }

    /// A body that keeps `lease` until it is dropped.
    pub fn leased(body: Incoming, lease: impl Any) -> Self {
        Self(Source::Wire { body, _lease: Some(Box::new(lease)) })
    }

    /// Whether more of it has yet to arrive.
    pub fn is_streamed(&self) -> bool {
        !matches!(self.0, Source::Whole(_)) && !hyper::body::Body::is_end_stream(self)
    }
}

impl Default for Source {
    fn default() -> Self {
        Self::Whole(Bytes::new())
    }
}

impl From<Incoming> for Body {
    fn from(body: Incoming) -> Self {
        Self(Source::Wire { body, _lease: None })
    }
}

impl From<Bytes> for Body {
    fn from(bytes: Bytes) -> Self {
        Self(Source::Whole(bytes))
    }
}

impl From<String> for Body {
    fn from(text: String) -> Self {
        Bytes::from(text).into()
    }
}

impl hyper::body::Body for Body {
    type Data = Bytes;
    type Error = BodyError;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, BodyError>>> {
        match &mut self.0 {
            Source::Whole(bytes) => Poll::Ready((!bytes.is_empty()).then(|| Ok(Frame::data(std::mem::take(bytes))))),
            Source::Wire { body, .. } => Pin::new(body).poll_frame(cx).map_err(Into::into),
            Source::Other(body) => body.as_mut().poll_frame(cx),
        }
    }

    fn is_end_stream(&self) -> bool {
        match &self.0 {
            Source::Whole(bytes) => bytes.is_empty(),
            Source::Wire { body, .. } => body.is_end_stream(),
            Source::Other(body) => body.is_end_stream(),
        }
    }

    fn size_hint(&self) -> SizeHint {
        match &self.0 {
            Source::Whole(bytes) => SizeHint::with_exact(bytes.len() as u64),
            Source::Wire { body, .. } => body.size_hint(),
            Source::Other(body) => body.size_hint(),
        }
    }
}
