//! What hyper calls for each request of a connection.

use std::{
    cell::Cell,
    convert::Infallible,
    pin::Pin,
    rc::Rc,
    sync::Arc,
    task::{Context, Poll, ready},
};

use bytes::Bytes;
use http::{HeaderValue, Request, Response, StatusCode, Version, header::CONNECTION};
use hyper::{
    body::{Frame, Incoming, SizeHint},
    service::Service,
};

use super::{
    activity::{Activity, UnderWay},
    observer::{self, Observer, TunnelObserver},
};
use crate::proxy::{Body, BodyError, Connection, Worker};

/// What the requests of one connection share.
pub struct Session {
    pub worker: Rc<Worker>,
    pub connection: Connection,
    pub observer: Option<Arc<dyn Observer>>,
    /// Watches the WebSocket that the latest response agreed to.
    pub tunnel_observer: Cell<Option<TunnelObserver>>,
    pub activity: Rc<Activity>,
    /// Of the latest request.
    pub version: Cell<Version>,
}

pub struct Handler(pub Rc<Session>);

/// A response's body. Its request is under way until hyper has taken all of it.
pub struct Answer {
    body: Body,
    broken: Option<BodyError>,
    _under_way: UnderWay,
}

impl Service<Request<Incoming>> for Handler {
    type Response = Response<Answer>;
    type Error = Infallible;
    type Future = Pin<Box<dyn Future<Output = Result<Self::Response, Infallible>>>>;

    fn call(&self, request: Request<Incoming>) -> Self::Future {
        let session = Rc::clone(&self.0);
        let under_way = session.activity.begin_request();
        session.version.set(request.version());
        let mut request = request.map(Body::from);
        Box::pin(async move {
            let mut response = match &session.observer {
                None => session.worker.handle(&session.connection, &mut request, None).await,
                Some(observer) => {
                    let observed = observer::handle(&**observer, &session.worker, &session.connection, &mut request);
                    let (response, tunnel_observer) = Box::pin(observed).await;
                    session.tunnel_observer.set(tunnel_observer);
                    response
                }
            };
            let is_last = session.activity.is_draining() && session.version.get() < Version::HTTP_2;
            if is_last && response.status() != StatusCode::SWITCHING_PROTOCOLS {
                response.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
            }
            Ok(response.map(|body| Answer { body, broken: None, _under_way: under_way }))
        })
    }
}

impl hyper::body::Body for Answer {
    type Data = Bytes;
    type Error = BodyError;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, BodyError>>> {
        if let Some(error) = self.broken.take() {
            return Poll::Ready(Some(Err(error)));
        }
        match ready!(Pin::new(&mut self.body).poll_frame(cx)) {
            // On an error hyper drops what it has not yet written. This gives it a turn to write first.
            Some(Err(error)) => {
                self.broken = Some(error);
                cx.waker().wake_by_ref();
                Poll::Pending
            }
            frame => Poll::Ready(frame),
        }
    }

    fn is_end_stream(&self) -> bool {
        self.broken.is_none() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
