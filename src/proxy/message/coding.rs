//! Content codings of responses that we have to read.

use std::{io, pin::Pin};

use async_compression::{
    tokio::bufread::{BrotliDecoder, DeflateDecoder, GzipDecoder, ZlibDecoder, ZstdDecoder},
    zstd::DParameter,
};
use futures_util::{TryStreamExt, stream};
use http::{
    HeaderMap, HeaderValue,
    header::{ACCEPT_ENCODING, CONTENT_ENCODING},
};
use tokio::io::{AsyncBufReadExt, AsyncRead};
use tokio_util::io::{ReaderStream, StreamReader};

use super::{body::Body, headers};
use crate::body::MediaType;

/// A message's codings, in the order in which they were applied.
pub struct Codings(Vec<Coding>);

#[derive(Clone, Copy, PartialEq)]
enum Coding {
    Identity,
    Gzip,
    Deflate,
    Brotli,
    Zstd,
}

/// Narrows a request's `Accept-Encoding`, so that the backend picks nothing that we cannot decode.
pub fn accept_only_known(headers: &mut HeaderMap) {
    let is_known = |item: &&[u8]| item.split(|&byte| byte == b';').next().and_then(Coding::named).is_some();
    if !headers::list(headers, &ACCEPT_ENCODING).all(|item| is_known(&item)) {
        let known = headers::join(headers::list(headers, &ACCEPT_ENCODING).filter(is_known), ", ");
        headers.insert(ACCEPT_ENCODING, known.unwrap_or(HeaderValue::from_static("identity")));
    }
}

/// Whether a request's `Accept-Encoding` names gzip, with a weight above zero.
pub fn takes_gzip(headers: &HeaderMap) -> bool {
    let is_refused =
        |item: MediaType| item.parameter("q").ok().flatten().is_some_and(|weight| weight.parse() == Ok(0.0));
    headers::list(headers, &ACCEPT_ENCODING).map(MediaType::new).any(|item| item.is("gzip") && !is_refused(item))
}

impl Codings {
    /// `None` if one is unknown, or if there are absurdly many: each has a decoder's memory.
    pub fn of(headers: &HeaderMap) -> Option<Self> {
        let mut codings = headers::list(headers, &CONTENT_ENCODING).map(Coding::named).collect::<Option<Vec<_>>>()?;
        codings.retain(|&coding| coding != Coding::Identity);
        (codings.len() <= 2).then_some(Self(codings))
    }

    pub fn is_identity(&self) -> bool {
        self.0.is_empty()
    }

    /// Decodes as it streams, a bounded chunk at a time, however far the body expands.
    pub fn decode(&self, body: Body) -> Body {
        self.decode_in_chunks(body, 32 << 10)
    }

    /// Small chunks save work for a reader that wants only the start.
    pub fn decode_in_chunks(&self, body: Body, chunk_size: usize) -> Body {
        self.0
            .iter()
            .rev()
            .fold(body, |body, coding| Body::from_chunks(stream::once(coding.decoder(body, chunk_size)).try_flatten()))
    }
}

impl Coding {
    fn named(name: &[u8]) -> Option<Self> {
        let names = [
            ("gzip", Self::Gzip),
            ("br", Self::Brotli),
            ("zstd", Self::Zstd),
            ("deflate", Self::Deflate),
            ("identity", Self::Identity),
            ("x-gzip", Self::Gzip),
        ];
        names
            .into_iter()
            .find(|(known, _)| name.trim_ascii().eq_ignore_ascii_case(known.as_bytes()))
            .map(|(_, coding)| coding)
    }

    async fn decoder(self, body: Body, chunk_size: usize) -> io::Result<ReaderStream<Pin<Box<dyn AsyncRead>>>> {
        let mut encoded = StreamReader::new(body.into_chunks().map_err(io::Error::other));
        let first = encoded.fill_buf().await?.first().copied();
        let decoded: Pin<Box<dyn AsyncRead>> = match (self, first) {
            // Some backends label an empty body as compressed.
            (Self::Identity, _) | (_, None) => Box::pin(encoded),
            (Self::Gzip, _) => {
                let mut decoder = GzipDecoder::new(encoded);
                decoder.multiple_members(true);
                Box::pin(decoder)
            }
            // `deflate` means zlib's format, but some servers send the bare stream, and browsers take both.
            (Self::Deflate, Some(first)) if first & 0x8F == 0x08 => Box::pin(ZlibDecoder::new(encoded)),
            (Self::Deflate, _) => Box::pin(DeflateDecoder::new(encoded)),
            (Self::Brotli, _) => Box::pin(BrotliDecoder::new(encoded)),
            (Self::Zstd, _) => {
                // RFC 9659 limits the window to 8 MiB.
                let mut decoder = ZstdDecoder::with_params(encoded, &[DParameter::window_log_max(23)]);
                decoder.multiple_members(true);
                Box::pin(decoder)
            }
        };
        Ok(ReaderStream::with_capacity(decoded, chunk_size))
    }
}
