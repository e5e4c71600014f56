//! An answer on its way through the rewriter, a chunk at a time.

use std::{io::Write, mem, sync::Arc, time::Duration};

use bytes::Bytes;
use flate2::{Compression, GzBuilder, write::GzEncoder};
use futures_util::{TryStreamExt, future::poll_immediate, stream};
use http_body_util::BodyExt;
use hyper::body::Body as _;
use tokio::time::{Instant, timeout_at};
use tracing::warn;

use crate::body::html::Rewriter;
use crate::protocol::random;
use crate::proxy::message::body::{Body, BodyError};
use crate::rules::request_path;
use crate::telemetry::log::Throttle;

/// How long the echo guard may hold back the end of what has come.
const LONGEST_HOLD: Duration = Duration::from_millis(100);

/// Output is gathered up to this size while more input is ready, since each chunk costs a write.
const BATCH: usize = 32 << 10;

pub struct RewrittenBody {
    source: Body,
    rewriter: Rewriter,
    encoder: Option<GzEncoder<Vec<u8>>>,
    /// When the rewriter must give up what it holds back.
    flush_at: Option<Instant>,
    has_ended: bool,
}

impl RewrittenBody {
    /// `source` must be decoded.
    pub fn new(source: Body, rewriter: Rewriter, gzip: bool) -> Self {
        Self { source, rewriter, encoder: gzip.then(encoder), flush_at: None, has_ended: false }
    }

    /// An error is logged and breaks the response off, so that no client takes a part for the whole.
    pub fn into_body(self, path: String, warnings: Arc<Throttle>) -> Body {
        let chunks = stream::try_unfold(Box::new(self), |mut body| async {
            Ok::<_, BodyError>(body.next_chunk().await?.map(|chunk| (chunk, body)))
        });
        Body::from_chunks(chunks.inspect_err(move |error| {
            if warnings.admit().is_some() {
                let path = request_path::loggable(&path);
                warn!(path, %error, "a page was broken off, since the backend's answer was cut short or damaged");
            }
        }))
    }

    async fn next_chunk(&mut self) -> Result<Option<Bytes>, BodyError> {
        if self.has_ended {
            return Ok(None);
        }
        let mut output = Vec::new();
        while output.is_empty() && !self.has_ended {
            output = match self.flush_at {
                Some(deadline) if deadline <= Instant::now() => self.flush(),
                Some(deadline) => timeout_at(deadline, self.read()).await.unwrap_or_else(|_| Ok(self.flush()))?,
                None => self.read().await?,
            };
        }
        while output.len() < BATCH && !self.has_ended {
            let Some(more) = poll_immediate(self.read()).await else { break };
            output.extend(more?);
        }

        let Some(encoder) = &mut self.encoder else {
            return Ok(Some(Bytes::from(output)).filter(|chunk| !chunk.is_empty()));
        };
        encoder.write_all(&output)?;
        if self.has_ended { encoder.try_finish() } else { encoder.flush() }?;
        Ok(Some(mem::take(encoder.get_mut()).into()))
    }

    /// Rewrites the next chunk. It loses nothing if it is dropped while it waits.
    async fn read(&mut self) -> Result<Vec<u8>, BodyError> {
        let frame = self.source.frame().await.transpose()?;
        self.has_ended = frame.is_none() || self.source.is_end_stream();
        let chunk = frame.and_then(|frame| frame.into_data().ok()).unwrap_or_default();
        let output = self.rewriter.write(&chunk, self.has_ended);
        // While output flows, what is held back has only just come.
        let deadline = self.flush_at.filter(|_| output.is_empty());
        self.flush_at = self.rewriter.holds_back().then(|| deadline.unwrap_or_else(|| Instant::now() + LONGEST_HOLD));
        Ok(output)
    }

    fn flush(&mut self) -> Vec<u8> {
        self.flush_at = None;
        self.rewriter.flush()
    }
}

/// Backends such as Django pad their gzip header at random, so that the length tells less about a secret in the page
/// (BREACH). Compressing anew must not take that away.
fn encoder() -> GzEncoder<Vec<u8>> {
    let [padding] = random().unwrap_or_default();
    GzBuilder::new().comment(vec![b' '; usize::from(padding / 2)]).write(Vec::new(), Compression::new(2))
}
