//! Sends the small frames of several streams in one write.
//!
//! hyper writes and flushes each frame with data by itself, which costs a TLS record and a system call for each answer.
//! Once it has no more frames, it flushes again. So a flush right after a write is put off, and that second one sends.

use std::{
    io::{self, IoSlice},
    pin::Pin,
    task::{Context, Poll, ready},
};

use bytes::{Buf, BytesMut};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// This much fills one TLS record.
const LARGEST_BATCH: usize = 16 << 10;

pub struct Batched<S> {
    stream: S,
    /// It is freed when it has been sent, so a quiet connection holds no buffer.
    batch: BytesMut,
    has_grown_since_flush: bool,
}

impl<S: AsyncWrite + Unpin> Batched<S> {
    pub fn new(stream: S) -> Self {
        Self { stream, batch: BytesMut::new(), has_grown_since_flush: false }
    }

    fn poll_write_batch(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        while !self.batch.is_empty() {
            match ready!(Pin::new(&mut self.stream).poll_write(cx, &self.batch))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                written => self.batch.advance(written),
            }
        }
        (self.batch, self.has_grown_since_flush) = (BytesMut::new(), false);
        Poll::Ready(Ok(()))
    }

    fn poll_send(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_write_batch(cx))?;
        Pin::new(&mut self.stream).poll_flush(cx)
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Batched<S> {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        pieces: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let length: usize = pieces.iter().map(|piece| piece.len()).sum();
        if self.batch.len() + length > LARGEST_BATCH {
            ready!(self.poll_write_batch(cx))?;
        }
        if length > LARGEST_BATCH {
            return Pin::new(&mut self.stream).poll_write_vectored(cx, pieces);
        }
        if self.batch.is_empty() {
            self.batch.reserve(LARGEST_BATCH);
        }
        for piece in pieces {
            self.batch.extend_from_slice(piece);
        }
        self.has_grown_since_flush = true;
        Poll::Ready(Ok(length))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        if std::mem::take(&mut self.has_grown_since_flush) {
            // Should no second flush come, the task gets another turn, in which it reads or flushes.
            cx.waker().wake_by_ref();
            return Poll::Ready(Ok(()));
        }
        self.poll_send(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_send(cx))?;
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> AsyncRead for Batched<S> {
    /// The client may be waiting for the batch before it sends more. One that takes nothing is still read.
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        if !self.batch.is_empty() {
            let _ = self.poll_send(cx)?;
        }
        Pin::new(&mut self.stream).poll_read(cx, buffer)
    }
}

#[cfg(test)]
mod tests {
    use futures_util::future::poll_immediate;
    use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream, duplex};

    use super::*;

    async fn arrived(client: &mut DuplexStream) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(LARGEST_BATCH);
        poll_immediate(client.read_buf(&mut bytes)).await.transpose().unwrap();
        bytes
    }

    #[tokio::test]
    async fn frames_wait_for_a_second_flush_or_a_read() {
        let (server, mut client) = duplex(1024);
        let mut server = Batched::new(server);
        for frame in [b"a", b"b"] {
            server.write_all(frame).await.unwrap();
            server.flush().await.unwrap();
        }
        assert_eq!(arrived(&mut client).await, b"");
        server.flush().await.unwrap();
        assert_eq!(arrived(&mut client).await, b"ab");

        server.write_all(b"c").await.unwrap();
        assert!(poll_immediate(server.read_u8()).await.is_none());
        assert_eq!(arrived(&mut client).await, b"c");
    }

    #[tokio::test]
    async fn a_slow_client_gets_frames_of_any_size_in_order() {
        let (server, mut client) = duplex(100);
        let sizes = [1, LARGEST_BATCH, 9, LARGEST_BATCH + 9, 9000, 9000, 3];
        let frames: Vec<_> = sizes.into_iter().zip(0..).map(|(size, byte)| vec![byte; size]).collect();
        let write = async {
            let mut server = Batched::new(server);
            for frame in &frames {
                server.write_all(frame).await.unwrap();
                assert!(server.batch.len() <= LARGEST_BATCH);
            }
            server.shutdown().await.unwrap();
        };
        let mut received = Vec::new();
        tokio::join!(write, client.read_to_end(&mut received)).1.unwrap();
        assert_eq!(received, frames.concat());
    }
}
