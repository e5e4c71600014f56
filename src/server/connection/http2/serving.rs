//! Serves an HTTP/2 connection with hyper, and closes it so that the client loses nothing.

use std::{convert::Infallible, future::poll_fn, pin::pin, rc::Rc, task::Poll, time::Duration};

use http::Request;
use hyper::{body::Incoming, server::conn::http2, service::service_fn};
use hyper_util::rt::TokioIo;
use tokio::time::{Instant, timeout};

use super::{activity::Activity, batch::Batched, refusals::Refusals, stream::Streams};
use crate::{
    proxy::Body,
    server::connection::{
        answer::Answer,
        observed::Observed,
        session::Session,
        socket::{Socket, linger},
        watchdog::Watchdog,
    },
};

/// After our `GOAWAY`, a client gets this long to confirm it, or to finish sending a request that was on its way.
const GOING_AWAY: Duration = Duration::from_secs(1);

pub async fn serve(mut socket: Socket, session: &Rc<Session>, watchdog: &mut Watchdog) {
    let idle_timeout = session.limits().idle;
    let reporter = Rc::clone(session);
    let refusals = Refusals::new(move |cause| reporter.report_malformed(cause));
    let this_task = poll_fn(|cx| Poll::Ready(cx.waker().clone())).await;
    let activity = Rc::new(Activity::new(idle_timeout, refusals, this_task));

    let has_sent_all = run_hyper(&mut socket, session, &activity, watchdog).await;
    // A client that is still reading sends window updates, and a closed socket would answer them with a reset.
    if has_sent_all && timeout(idle_timeout, socket.wait_until_delivered()).await.is_ok() {
        linger(&mut socket.stream).await;
    } else {
        socket.abort();
    }
}

/// Returns `false` if the client stopped taking what we had for it.
async fn run_hyper(
    socket: &mut Socket,
    session: &Rc<Session>,
    activity: &Rc<Activity>,
    watchdog: &mut Watchdog,
) -> bool {
    let streams = Streams::new(Rc::clone(activity));
    let answer = |request: Request<Incoming>| {
        let (session, stream, mut request) = (Rc::clone(session), streams.open(), request.map(Body::from));
        async move {
            let response = session.answer(&mut request).await;
            stream.announce_head();
            Ok::<_, Infallible>(response.map(|body| Answer::new(body, stream)))
        }
    };
    let connection = http2::Builder::new(streams.clone())
        .max_header_list_size(u32::try_from(session.limits().headers).unwrap_or(u32::MAX))
        .max_concurrent_streams(128)
        // A stalled upload holds a quarter of the connection's window at most, so it does not hold up the others.
        .initial_stream_window_size(256 << 10)
        .initial_connection_window_size(1 << 20)
        .max_send_buf_size(64 << 10)
        .serve_connection(TokioIo::new(Batched::new(Observed { socket, account: &**activity })), service_fn(answer));
    let mut connection = pin!(connection);

    let until_idle_or_draining =
        |draining_since: Option<Instant>| draining_since.or_else(|| activity.deadline(|at| at + activity.idle_timeout));
    if watchdog.run(connection.as_mut(), until_idle_or_draining).await.is_some() {
        return true;
    }
    connection.as_mut().graceful_shutdown();
    let announced = Instant::now();
    let until_done = |_| activity.deadline(|at| at.max(announced) + GOING_AWAY);
    watchdog.run(connection, until_done).await.is_some() || !activity.has_unsent_output()
}
