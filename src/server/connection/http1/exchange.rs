//! One request on an HTTP/1 connection. Its body and its answer tell the connection's account when they end.

use std::{
    convert::Infallible,
    pin::Pin,
    rc::Rc,
    task::{Context, Poll, ready},
};

use bytes::Bytes;
use http::{HeaderValue, Request, Response, StatusCode, header::CONNECTION};
use hyper::body::{Body as _, Frame, Incoming, SizeHint};

use super::activity::{Activity, BodyState};
use crate::{
    proxy::{Body, BodyError},
    server::connection::{
        answer::{Answer, Tracker},
        session::Session,
    },
};

/// The connection is answering until this is dropped.
pub struct Answering(Rc<Activity>);

struct RequestBody {
    body: Incoming,
    number: u64,
    activity: Rc<Activity>,
}

/// The future is not boxed: hyper has one place for it on each connection.
pub fn answer(
    session: &Session,
    activity: &Rc<Activity>,
    request: Request<Incoming>,
) -> impl Future<Output = Result<Response<Answer<Answering>>, Infallible>> {
    let state = if request.body().is_end_stream() { BodyState::Complete } else { BodyState::Arriving };
    let number = activity.start_request(request.version(), state);
    let answering = Answering(Rc::clone(activity));
    let mut request = request.map(|body| match state {
        BodyState::Arriving => Body::wrap(RequestBody { body, number, activity: Rc::clone(activity) }),
        _ => Body::from(body),
    });
    async move {
        let mut response = session.answer(&mut request).await;
        // This is all that a drain needs of hyper, besides the earlier deadline of an idle connection.
        if session.drain.has_started() && response.status() != StatusCode::SWITCHING_PROTOCOLS {
            response.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        }
        Ok(response.map(|body| Answer::new(body, answering)))
    }
}

impl Tracker for Answering {
    type Chunk = Bytes;

    fn track(&self, frame: Frame<Bytes>) -> Frame<Bytes> {
        frame
    }
}

impl Drop for Answering {
    fn drop(&mut self) {
        self.0.end_answer();
    }
}

impl hyper::body::Body for RequestBody {
    type Data = Bytes;
    type Error = BodyError;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, BodyError>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(cx));
        match &frame {
            Some(Ok(frame)) if frame.is_data() && !self.body.is_end_stream() => {}
            Some(Err(_)) => self.activity.end_request_body(self.number, BodyState::Abandoned),
            _ => self.activity.end_request_body(self.number, BodyState::Complete),
        }
        Poll::Ready(frame).map_err(Into::into)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for RequestBody {
    fn drop(&mut self) {
        self.activity.end_request_body(self.number, BodyState::Abandoned);
    }
}
