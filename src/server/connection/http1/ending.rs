//! What becomes of an HTTP/1 connection after its last request: a WebSocket, or a close.

use std::{io, time::Duration};

use http::Version;
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use tokio::{
    io::{AsyncWriteExt, copy_bidirectional},
    time::timeout,
};
use tokio_util::either::Either;

use super::activity::Activity;
use crate::server::{
    connection::{
        session::Session,
        socket::{Socket, linger},
    },
    observer::TunnelObserver,
};

/// A client that is being dropped gets this long to take our last bytes.
const LAST_BYTES: Duration = Duration::from_secs(1);

/// `outcome` is how hyper ended, or `None` if the client left an idle connection or its time was up.
pub async fn finish(
    mut socket: Socket,
    session: &Session,
    activity: &Activity,
    outcome: Option<hyper::Result<()>>,
) -> io::Result<()> {
    let backend = session.connection.backend.tunnel.take();
    // What is left over is the start of a request that never became whole, or one that came after the last.
    if backend.is_none() && !socket.unread().trim_ascii().is_empty() {
        session.report_unread();
    }
    if backend.is_none() && session.drain.has_started() && !activity.is_answering() {
        // The network may end with the process, as a pod's does, and the kernel would then deliver no more.
        let _ = socket.wait_until_delivered().await;
    }
    match (outcome, backend) {
        (Some(Ok(())), Some(backend)) => return tunnel(socket, backend, session.tunnel_observer.take()).await,
        // The body broke off. To an HTTP/1.0 client an orderly close would mean that it is complete.
        (Some(Err(error)), _) if error.is_user() && activity.latest_version() == Version::HTTP_10 => socket.abort(),
        (Some(outcome), _) => {
            if let Some(error) = outcome.err().filter(hyper::Error::is_parse) {
                session.report_malformed(explain(&error));
            }
            // With TLS the close is a message too, and a slow client may need time to take it.
            timeout(session.limits().idle, socket.stream.shutdown()).await??;
            linger(&mut socket.stream).await;
        }
        (None, _) if activity.is_in_head() => {
            let answer = b"HTTP/1.1 408 Request Timeout\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";
            timeout(LAST_BYTES, socket.stream.write_all(answer)).await??;
            linger(&mut socket.stream).await;
        }
        (None, _) if activity.is_answering() => socket.abort(),
        (None, _) => timeout(LAST_BYTES, socket.stream.shutdown()).await??,
    }
    Ok(())
}

/// Joins the two ends of a WebSocket.
async fn tunnel(mut client: Socket, backend: OnUpgrade, observer: Option<TunnelObserver>) -> io::Result<()> {
    let backend = TokioIo::new(backend.await.map_err(io::Error::other)?);
    let mut backend = match observer {
        Some(observer) => Either::Left(observer.watch(backend)),
        None => Either::Right(backend),
    };
    // The client may have sent its first message right after its request.
    backend.write_all(&client.take_unread(usize::MAX)).await?;
    copy_bidirectional(&mut client.stream, &mut backend).await.map(drop)
}

/// hyper tells its kinds of fault apart only by their messages.
fn explain(error: &hyper::Error) -> &'static str {
    let message = error.to_string();
    if error.is_parse_too_large() {
        "The request's head is too large, or has over 512 lines. Send less, or raise limits.headers."
    } else if message.contains("URI") {
        "The request's target has a character that is not allowed there. Percent-encode it."
    } else if message.contains("content-length") || message.contains("transfer-encoding") {
        "The request's Content-Length or Transfer-Encoding is not valid."
    } else if message.contains("header") {
        "One of the request's header lines is not valid."
    } else {
        "The request does not start as HTTP does. The client may be sending TLS to a port that has none."
    }
}
