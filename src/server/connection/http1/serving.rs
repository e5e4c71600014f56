//! Takes turns between serving requests with hyper and waiting without it.

use std::{
    cell::Cell,
    future::poll_fn,
    io,
    pin::{Pin, pin},
    rc::Rc,
    time::Duration,
};

use hyper::{server::conn::http1, service::service_fn};
use hyper_util::rt::TokioIo;

use super::{activity::Activity, ending, exchange};
use crate::{
    proxy::MOST_HEADERS,
    server::connection::{
        observed::{Account, Observed},
        session::Session,
        socket::{Socket, has_input},
        watchdog::Watchdog,
    },
};

/// After this long without a request, a connection gives up hyper's buffers.
const QUIET: Duration = Duration::from_secs(1);

/// When more than this many connections of a worker hold buffers, they give them up much sooner. Otherwise a burst of
/// new connections would take memory that the allocator is slow to return.
const CROWD: usize = 64;
const QUIET_IN_A_CROWD: Duration = Duration::from_millis(10);

/// Counts a connection among those that hold buffers, until it is dropped.
struct Buffered<'a>(&'a Cell<usize>);

pub async fn serve(
    mut socket: Socket,
    session: &Session,
    activity: &Rc<Activity>,
    watchdog: &mut Watchdog,
) -> io::Result<()> {
    let outcome = loop {
        // These are boxed, so that their state is freed while the connection waits.
        let outcome = Box::pin(run_hyper(&mut socket, session, activity, watchdog)).await;
        if outcome.is_some() || activity.between_requests_since().is_none() {
            break outcome;
        }
        if socket.unread().iter().all(|byte| matches!(byte, b'\r' | b'\n')) {
            socket.take_unread(usize::MAX);
            if wait_for_input(&mut socket, activity, watchdog).await.is_err() {
                break None;
            }
        }
    };
    Box::pin(ending::finish(socket, session, activity, outcome)).await
}

/// Waits until the socket has more unread bytes. It fails when the client closes, or the connection's time is up.
pub async fn wait_for_input(socket: &mut Socket, activity: &Activity, watchdog: &mut Watchdog) -> io::Result<()> {
    loop {
        let deadline = |draining_since| activity.closing_time(draining_since);
        let read = watchdog.run(pin!(poll_fn(|cx| socket.poll_read_ahead(cx))), deadline).await;
        match read {
            Some(read) => return read.map(|()| activity.received(socket.unread())),
            None if !activity.is_in_head() && has_input(socket.tcp()) => activity.start_head(),
            None => return Err(io::ErrorKind::TimedOut.into()),
        }
    }
}

/// Returns how hyper ended, or `None` if the connection went quiet or its time is up. Whatever hyper has read and not
/// used goes back into the socket.
async fn run_hyper(
    socket: &mut Socket,
    session: &Session,
    activity: &Rc<Activity>,
    watchdog: &mut Watchdog,
) -> Option<hyper::Result<()>> {
    let buffered = Buffered::count(&session.worker.buffered_connections);
    let header_limit = session.limits().headers;
    let mut connection = http1::Builder::new()
        .title_case_headers(true)
        .preserve_header_case(session.worker.keeps_header_case)
        .header_read_timeout(None)
        .max_headers(MOST_HEADERS)
        .max_header_size(header_limit)
        .max_buf_size(header_limit.max(64 << 10) + (8 << 10))
        .serve_connection(
            TokioIo::new(Observed { socket, account: &**activity }),
            service_fn(|request| exchange::answer(session, activity, request)),
        );
    let deadline = |draining_since| {
        let closing_time = activity.closing_time(draining_since)?;
        let quiet_time = activity.between_requests_since().map(|since| since + buffered.quiet_spell());
        Some(quiet_time.map_or(closing_time, |quiet_time| quiet_time.min(closing_time)))
    };
    let outcome = watchdog.run(Pin::new(&mut connection), deadline).await;
    let http1::Parts { io, read_buf, .. } = connection.into_parts();
    io.into_inner().socket.put_back(&read_buf);
    outcome
}

impl<'a> Buffered<'a> {
    fn count(connections: &'a Cell<usize>) -> Self {
        connections.set(connections.get() + 1);
        Self(connections)
    }

    fn quiet_spell(&self) -> Duration {
        if self.0.get() > CROWD { QUIET_IN_A_CROWD } else { QUIET }
    }
}

impl Drop for Buffered<'_> {
    fn drop(&mut self) {
        self.0.set(self.0.get() - 1);
    }
}
