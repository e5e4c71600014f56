//! A client's stream, with or without TLS, that reports what crosses it.

use std::{
    io::{self, IoSlice},
    pin::Pin,
    rc::Rc,
    task::{Context, Poll, ready},
    time::Duration,
};

use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf},
    net::TcpStream,
    time::timeout,
};
use tokio_rustls::server::TlsStream;
use tokio_util::either::Either;

use super::activity::Activity;
use crate::proxy::Gathering;

pub type Stream = Either<Gathering<TcpStream>, Box<TlsStream<TcpStream>>>;

pub struct Socket {
    pub stream: Stream,
    activity: Rc<Activity>,
    /// Read to tell the protocol, and not yet passed on.
    sniffed: Vec<u8>,
}

impl Socket {
    pub fn new(stream: Stream, activity: Rc<Activity>) -> Self {
        Self { stream, activity, sniffed: Vec::new() }
    }

    /// Whether the client opens with HTTP/2's preface, as it does both after ALPN and with prior knowledge.
    pub async fn speaks_http2(&mut self) -> io::Result<bool> {
        const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n";
        let mut first = [0; PREFACE.len()];
        let mut length = 0;
        while length < PREFACE.len() && PREFACE.starts_with(&first[..length]) {
            match self.read(&mut first[length..]).await? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                more => length += more,
            }
        }
        self.sniffed = first[..length].to_vec();
        Ok(first == PREFACE)
    }

    /// Ends with a reset, which a client cannot take for the end of a body.
    pub fn abort(self) {
        let _ = match &self.stream {
            Either::Left(Gathering(tcp)) => tcp.set_zero_linger(),
            Either::Right(tls) => tls.get_ref().0.set_zero_linger(),
        };
    }

    fn note<T>(&self, write: Poll<T>) -> Poll<T> {
        self.activity.wrote(write.is_pending());
        write
    }
}

/// Closes our half, and discards input for a while. Closing with unread input would reset the connection, and a
/// client that is still sending would never see the refusal.
pub async fn linger(stream: &mut (impl AsyncRead + AsyncWrite + Unpin)) {
    const SILENCE: Duration = Duration::from_millis(500);
    const AT_MOST: Duration = Duration::from_secs(5);
    let discard = async {
        let _ = stream.shutdown().await;
        let mut discarded = Vec::with_capacity(16 << 10);
        while let Ok(Ok(1..)) = timeout(SILENCE, stream.read_buf(&mut discarded)).await {
            discarded.clear();
        }
    };
    let _ = timeout(AT_MOST, discard).await;
}

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        if !self.sniffed.is_empty() {
            let length = self.sniffed.len().min(buffer.remaining());
            buffer.put_slice(self.sniffed.drain(..length).as_slice());
            return Poll::Ready(Ok(()));
        }
        let before = buffer.filled().len();
        ready!(Pin::new(&mut self.stream).poll_read(cx, buffer))?;
        match &buffer.filled()[before..] {
            // The connection's deadline wakes the task.
            [] if self.activity.holds_back_end() => return Poll::Pending,
            received => self.activity.received(received),
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.stream).poll_write(cx, bytes);
        self.note(write)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        pieces: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.stream).poll_write_vectored(cx, pieces);
        self.note(write)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let flush = Pin::new(&mut self.stream).poll_flush(cx);
        // hyper flushes on every poll, so one that succeeds is no progress unless it ends a wait.
        if flush.is_pending() || self.activity.is_blocked() { self.note(flush) } else { flush }
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}
