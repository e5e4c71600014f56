//! A request body that streams to the backend. It is watched, to tell a slow or broken client from a backend that is.

use std::{
    cell::Cell,
    pin::Pin,
    rc::Rc,
    sync::Arc,
    task::{Context, Poll, ready},
    time::Duration,
};

use bytes::Bytes;
use http::{
    HeaderValue, Request, StatusCode,
    header::{CONTENT_LENGTH, EXPECT, TRANSFER_ENCODING},
};
use hyper::body::{Body as _, Frame, SizeHint};
use tokio::{
    sync::Notify,
    time::{Instant, Sleep, sleep, timeout},
};

use crate::{
    body::Malformed,
    proxy::{
        message::body::{Body, BodyError},
        refusal::Refusal,
    },
};

/// How an upload is getting on.
pub struct Upload {
    /// When the backend last got a piece. It is `None` while we wait for the client.
    handed_over: Cell<Option<Instant>>,
    fault: Cell<Option<Refusal>>,
}

struct Watched {
    body: Body,
    upload: Rc<Upload>,
    /// The backend's `100 Continue`. hyper sends the client its own when we first ask for the body.
    consent: Option<Pin<Box<dyn Future<Output = ()>>>>,
    stall: Pin<Box<Sleep>>,
    patience: Duration,
}

/// This is as long as clients wait for a backend that ignores `Expect`.
const CONSENT_TIMEOUT: Duration = Duration::from_secs(1);

impl Upload {
    /// The client may pause for up to `patience` at a time.
    pub fn watch(request: &mut Request<Body>, patience: Duration) -> Rc<Self> {
        let body = std::mem::take(request.body_mut());
        if body.size_hint().exact().is_none() && !request.headers().contains_key(CONTENT_LENGTH) {
            // hyper would take a GET's body of unknown length for none.
            request.headers_mut().insert(TRANSFER_ENCODING, HeaderValue::from_static("chunked"));
        }
        let consent = request.headers().contains_key(EXPECT).then(|| consent(request));
        let upload = Rc::new(Self { handed_over: Cell::new(Some(Instant::now())), fault: Cell::new(None) });
        let stall = Box::pin(sleep(patience));
        *request.body_mut() = Body::wrap(Watched { body, upload: Rc::clone(&upload), consent, stall, patience });
        upload
    }

    /// Says since when it has been the backend's turn.
    pub fn last_progress(&self) -> Instant {
        self.handed_over.get().unwrap_or_else(Instant::now)
    }

    pub fn clients_fault(&self) -> Option<Refusal> {
        self.fault.take()
    }
}

fn consent(request: &mut Request<Body>) -> Pin<Box<dyn Future<Output = ()>>> {
    let given = Arc::new(Notify::new());
    let give = Arc::clone(&given);
    hyper::ext::on_informational(request, move |response| {
        if response.status() == StatusCode::CONTINUE {
            give.notify_one();
        }
    });
    Box::pin(async move { timeout(CONSENT_TIMEOUT, given.notified()).await.unwrap_or_default() })
}

impl Watched {
    fn fail(&self, fault: Refusal) -> Poll<Option<Result<Frame<Bytes>, BodyError>>> {
        self.upload.fault.set(Some(fault));
        Poll::Ready(Some(Err("the client's body did not arrive whole".into())))
    }
}

impl hyper::body::Body for Watched {
    type Data = Bytes;
    type Error = BodyError;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, BodyError>>> {
        if let Some(consent) = &mut self.consent {
            ready!(consent.as_mut().poll(cx));
            self.consent = None;
        }
        match Pin::new(&mut self.body).poll_frame(cx) {
            Poll::Ready(Some(Err(_))) => self.fail(Malformed::BrokenOff.into()),
            Poll::Ready(frame) => {
                self.upload.handed_over.set(Some(Instant::now()));
                Poll::Ready(frame)
            }
            Poll::Pending => {
                if self.upload.handed_over.take().is_some() {
                    let deadline = Instant::now() + self.patience;
                    self.stall.as_mut().reset(deadline);
                }
                ready!(self.stall.as_mut().poll(cx));
                self.fail(Refusal::BodyTimeout)
            }
        }
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
