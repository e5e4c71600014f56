//! The socket as hyper gets it: it tells the connection's account what crosses it.

use std::{
    cell::Cell,
    io::{self, IoSlice},
    pin::Pin,
    task::{Context, Poll, ready},
};

use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    time::Instant,
};

use super::socket::Socket;

/// A protocol's account of a connection.
pub trait Account {
    /// The time since which the client has taken nothing of what we write, if we are waiting for it.
    fn blocked_since(&self) -> &Cell<Option<Instant>>;

    /// The first `length` bytes of `pieces` have been written.
    fn wrote(&self, pieces: &[IoSlice], length: usize);

    /// hyper has nothing left to write.
    fn flushed(&self) {}

    fn received(&self, _bytes: &[u8]) {}

    /// The client's input has ended. Returns whether to keep that from hyper for now.
    fn holds_back_end(&self) -> bool {
        false
    }
}

pub struct Observed<'a, A> {
    pub socket: &'a mut Socket,
    pub account: &'a A,
}

impl<A: Account> Observed<'_, A> {
    fn note_blocking<T>(&self, write: Poll<T>) -> Poll<T> {
        let since = self.account.blocked_since();
        since.set(write.is_pending().then(|| since.get().unwrap_or_else(Instant::now)));
        write
    }
}

impl<A: Account> AsyncRead for Observed<'_, A> {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        if self.socket.unread().is_empty() {
            ready!(Pin::new(&mut self.socket.stream).poll_read(cx, buffer))?;
        } else {
            buffer.put_slice(&self.socket.take_unread(buffer.remaining()));
        }
        match &buffer.filled()[before..] {
            // The connection's deadline wakes the task.
            [] if self.account.holds_back_end() => return Poll::Pending,
            received => self.account.received(received),
        }
        Poll::Ready(Ok(()))
    }
}

impl<A: Account> AsyncWrite for Observed<'_, A> {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        pieces: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.socket.stream).poll_write_vectored(cx, pieces);
        let length = ready!(self.note_blocking(write))?;
        self.account.wrote(pieces, length);
        Poll::Ready(Ok(length))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let flush = Pin::new(&mut self.socket.stream).poll_flush(cx);
        ready!(self.note_blocking(flush))?;
        self.account.flushed();
        Poll::Ready(Ok(()))
    }

    /// The socket stays open, because its owner closes it with more care than hyper would.
    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush(cx)
    }
}
