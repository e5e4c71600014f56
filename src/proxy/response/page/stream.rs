//! A page on its way through the rewriter, a chunk at a time.

use std::io::Write;
use std::mem;

use bytes::Bytes;
use flate2::write::GzEncoder;
use flate2::{Compression, GzBuilder};
use futures_util::{StreamExt, TryStreamExt, future, stream};

use crate::body::html::Rewriter;
use crate::protocol::random;
use crate::proxy::message::body::{Body, BodyError};

/// An error breaks the response off, so that no client takes a part for the whole.
pub fn rewrite(body: Body, mut rewriter: Rewriter, gzip: bool) -> Body {
    let mut encoder = gzip.then(encoder);
    let chunks = body.into_chunks().map_ok(Some).chain(stream::iter([Ok(None)]));
    let rewritten = chunks.map(move |chunk| -> Result<Bytes, BodyError> {
        let chunk = chunk?;
        let bytes = rewriter.write(chunk.as_deref().unwrap_or_default(), chunk.is_none())?;
        let Some(encoder) = &mut encoder else { return Ok(bytes.into()) };
        encoder.write_all(&bytes)?;
        if chunk.is_some() { encoder.flush() } else { encoder.try_finish() }?;
        Ok(mem::take(encoder.get_mut()).into())
    });
    Body::from_chunks(rewritten.try_filter(|bytes| future::ready(!bytes.is_empty())))
}

/// Backends such as Django pad their gzip header at random, so that the length tells less about a secret in the page
/// (BREACH). Compressing anew must not take that away.
fn encoder() -> GzEncoder<Vec<u8>> {
    let [padding] = random().unwrap_or_default();
    GzBuilder::new().comment(vec![b' '; usize::from(padding / 2)]).write(Vec::new(), Compression::new(3))
}
