//! One connection to the backend.
//!
//! hyper expects a connection to run as a task of its own, which costs each request three more trips through the
//! scheduler. Here the task that waits for the connection also runs it. One that must go on while nobody waits for
//! it, such as with an upload that outlasts its answer, is detached into a task after all.

use std::{
    future::poll_fn,
    pin::{Pin, pin},
    sync::{
        Arc,
        atomic::{
            AtomicBool,
            Ordering::{Acquire, Release},
        },
    },
    task::{Context, Poll, Wake, Waker},
};

use futures_util::task::AtomicWaker;
use http::{Request, Response};
use hyper::{
    body::Incoming,
    client::conn::{TrySendError, http1::SendRequest},
};

use crate::proxy::Body;

pub struct Link {
    sender: SendRequest<Body>,
    /// `None` once it has ended, or has been detached.
    connection: Option<Pin<Box<dyn Future<Output = hyper::Result<()>>>>>,
    relay: Arc<Relay>,
    waker: Waker,
}

/// Passes wake-ups on to the task that uses the connection now, except those that this task causes itself.
#[derive(Default)]
struct Relay {
    task: AtomicWaker,
    was_woken: AtomicBool,
}

impl Link {
    pub fn new(sender: SendRequest<Body>, connection: impl Future<Output = hyper::Result<()>> + 'static) -> Box<Self> {
        let relay = Arc::<Relay>::default();
        Box::new(Self { sender, connection: Some(Box::pin(connection)), waker: Arc::clone(&relay).into(), relay })
    }

    /// Takes the request. The error gives it back if none of it was written.
    pub async fn send(
        &mut self,
        request: &mut Request<Body>,
    ) -> Result<Response<Incoming>, TrySendError<Request<Body>>> {
        let mut response = pin!(self.sender.try_send_request(std::mem::take(request)));
        poll_fn(|cx| self.run_until(cx, |cx| response.as_mut().poll(cx))).await
    }

    /// Runs the connection as far as it can go, and polls for something that it delivers.
    pub fn run_until<T>(&mut self, cx: &mut Context<'_>, mut poll: impl FnMut(&mut Context<'_>) -> Poll<T>) -> Poll<T> {
        self.relay.task.take();
        self.relay.was_woken.store(false, Release);
        if let Poll::Ready(delivered) = poll(&mut Context::from_waker(&self.waker)) {
            return Poll::Ready(delivered);
        }
        self.run();
        let delivered = poll(&mut Context::from_waker(&self.waker));
        if delivered.is_pending() {
            self.relay.task.register(cx.waker());
            if self.relay.was_woken.load(Acquire) {
                cx.waker().wake_by_ref();
            }
        }
        delivered
    }

    /// Lets the connection finish what it can without waiting, and notice that the backend has closed it.
    pub fn run(&mut self) {
        // Its errors reach us through the request or the body that they concern.
        let has_ended = |connection: &mut Pin<Box<dyn Future<Output = _>>>| {
            connection.as_mut().poll(&mut Context::from_waker(&self.waker)).is_ready()
        };
        self.connection.take_if(has_ended);
    }

    /// From now on the connection runs by itself, until this is dropped and its exchange is over.
    pub fn detach(&mut self) {
        if let Some(connection) = self.connection.take() {
            tokio::task::spawn_local(connection);
        }
    }

    /// Whether it can take a request now.
    pub fn is_ready(&self) -> bool {
        self.sender.is_ready()
    }

    pub fn is_closed(&self) -> bool {
        self.sender.is_closed()
    }
}

impl Wake for Relay {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.was_woken.store(true, Release);
        self.task.wake();
    }
}
