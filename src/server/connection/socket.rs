//! A client's stream, with or without TLS, and the ways to close it.

use std::{
    io,
    mem::MaybeUninit,
    os::fd::AsFd,
    pin::Pin,
    task::{Context, Poll, ready},
    time::Duration,
};

use bytes::Bytes;
use rustix::net::{RecvFlags, recv, sockopt::set_socket_send_buffer_size};
use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf},
    net::TcpStream,
    time::timeout,
};
use tokio_rustls::server::TlsStream;
use tokio_util::either::Either;

use crate::proxy::Gathering;

pub struct Socket {
    pub stream: Either<Gathering<TcpStream>, Box<TlsStream<TcpStream>>>,
    /// These bytes have been read from the stream, and hyper has yet to get them.
    unread: Bytes,
}

impl Socket {
    pub fn plain(tcp: TcpStream) -> Self {
        Self { stream: Either::Left(Gathering(tcp)), unread: Bytes::new() }
    }

    pub fn tls(tls: TlsStream<TcpStream>) -> Self {
        Self { stream: Either::Right(Box::new(tls)), unread: Bytes::new() }
    }

    pub fn tcp(&self) -> &TcpStream {
        match &self.stream {
            Either::Left(Gathering(tcp)) => tcp,
            Either::Right(tls) => tls.get_ref().0,
        }
    }

    pub fn unread(&self) -> &[u8] {
        &self.unread
    }

    /// Takes up to `most` of the unread bytes.
    pub fn take_unread(&mut self, most: usize) -> Bytes {
        if most < self.unread.len() { self.unread.split_to(most) } else { std::mem::take(&mut self.unread) }
    }

    /// Takes back what hyper has read and not used. It is copied, so that hyper's buffer can be freed.
    pub fn put_back(&mut self, bytes: &[u8]) {
        self.unread = [bytes, &self.unread].concat().into();
    }

    /// Adds to the unread bytes. No buffer is held while it waits, and the end of the input is an error.
    pub fn poll_read_ahead(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let mut space = [MaybeUninit::uninit(); 4096];
        let mut buffer = ReadBuf::uninit(&mut space);
        ready!(Pin::new(&mut self.stream).poll_read(cx, &mut buffer))?;
        if buffer.filled().is_empty() {
            return Poll::Ready(Err(io::ErrorKind::UnexpectedEof.into()));
        }
        self.unread = [&self.unread, buffer.filled()].concat().into();
        Poll::Ready(Ok(()))
    }

    /// Ends with a reset, which a client cannot take for the end of a body.
    pub fn abort(self) {
        let _ = self.tcp().set_zero_linger();
    }

    /// Waits until the kernel has delivered what we wrote, but for a few kilobytes at most.
    ///
    /// The kernel would also deliver it after the close, but drops it as soon as the client sends anything more.
    pub async fn wait_until_delivered(&self) -> io::Result<()> {
        // With the smallest buffer, a socket is writable only when next to nothing waits in it.
        set_socket_send_buffer_size(self.tcp(), 1)?;
        // tokio remembers that the socket was writable, so a copy of the descriptor has to ask anew.
        let copy = TcpStream::from_std(self.tcp().as_fd().try_clone_to_owned()?.into())?;
        copy.writable().await
    }
}

/// Asks the kernel whether input is waiting. On a busy machine, a timer can fire before the runtime has heard of it.
pub fn has_input(tcp: &TcpStream) -> bool {
    matches!(recv(tcp, &mut [0], RecvFlags::PEEK), Ok((_, 1..)))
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
