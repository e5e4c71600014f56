//! The body of a request on a decrypt route, which is taken whole before any of it is forwarded.
//!
//! All of it is kept in memory, except for the files of a large multipart body. Their content goes to a [`Spool`], and
//! leaves a [`Gap`] in what is kept. Fields never go there, since any of them may be a password.

use std::{sync::Arc, time::Duration};

use bytes::Bytes;
use http::{HeaderMap, Request, header::EXPECT};
use http_body_util::BodyExt;
use hyper::body::Body as _;
use tokio::time::{Instant, timeout, timeout_at};

use super::spool::{DiskSpace, Spool};
use crate::{
    body::{
        Format, Malformed,
        multipart::{Piece, Splitter},
    },
    config::Limits,
    proxy::{
        message::{
            body::Body,
            buffer::{Account, Buffer, Buffered},
        },
        refusal::Refusal,
    },
    rules::Route,
};

/// A body that declares no more than this keeps its files in memory, if `limits.request_body` lets it.
const SMALL_BODY: u64 = 1 << 20;

/// Each such amount of files adds a second to `limits.request_timeout`.
const FILE_BYTES_PER_SECOND: u64 = 64 << 10;

/// How long we wait for the start of a body that we refuse unread, and how much of it we want.
const GLIMPSE_TIME: Duration = Duration::from_secs(1);
const GLIMPSE_SIZE: usize = 64 << 10;

/// A body as far as it has arrived.
pub struct Received<'a> {
    limits: &'a Limits,
    kept: Buffer,
    /// The length that `kept` is expected to reach.
    expected: usize,
    /// What was read last, and could not be kept.
    unkept: Vec<u8>,
    trailers: Option<HeaderMap>,
    files: Files,
    length: u64,
    file_length: u64,
}

/// The content of files that is missing from the kept bytes.
pub struct Files {
    pub spool: Spool,
    /// They are in order, and each has a part's head before it, so `limits.request_body` bounds them.
    pub gaps: Vec<Gap>,
}

pub struct Gap {
    /// An offset in the kept bytes.
    pub at: usize,
    pub length: u64,
}

impl<'a> Received<'a> {
    pub fn new(limits: &'a Limits, account: &Arc<Account>, space: &Arc<DiskSpace>) -> Self {
        let buffer = || Buffer::new(account.for_request(limits));
        let files = Files { spool: Spool::new(buffer(), Arc::clone(space), limits.upload_space), gaps: Vec::new() };
        let expected = limits.request_body;
        Self { limits, kept: buffer(), expected, unkept: Vec::new(), trailers: None, files, length: 0, file_length: 0 }
    }

    /// Takes the request's body. After a refusal, [`Self::seen`] has what arrived of it.
    pub async fn read(
        &mut self,
        request: &mut Request<Body>,
        format: Option<&Format>,
        route: &Route<'_>,
    ) -> Result<(), Refusal> {
        let mut splitter = format.and_then(Format::splitter);
        let (declared, request_body) = (request.body().size_hint(), self.limits.request_body as u64);
        if declared.lower() > request_body && (splitter.is_none() || declared.lower() > self.limits.upload) {
            self.glimpse(request).await;
            return Err(if splitter.is_some() { Refusal::UploadTooLarge } else { Refusal::BodyTooLarge });
        }
        self.expected = declared.exact().map_or(request_body, |length| length.min(request_body)) as usize;
        let is_small = declared.exact().is_some_and(|length| length <= SMALL_BODY.min(request_body));
        let is_listed = |name: &str| route.fields().any(|(path, _)| path.lists_part(name));

        // hyper answers it when we first ask for the body.
        request.headers_mut().remove(EXPECT);
        let (mut body, start) = (std::mem::take(request.body_mut()), Instant::now());
        while let Some(chunk) = self.next_chunk(&mut body, start).await? {
            self.length += chunk.len() as u64;
            let taken = match &mut splitter {
                Some(splitter) => self.split(splitter, &chunk, &is_listed, is_small).await,
                None => self.keep(&chunk),
            };
            taken.inspect_err(|_| self.unkept.extend_from_slice(splitter.as_ref().map_or(&[], Splitter::held_back)))?;
        }
        splitter.map_or(Ok(()), |splitter| self.keep(splitter.held_back()))
    }

    /// Takes the start of a body that we refuse, if it is on its way already, since it may hold envelopes.
    pub async fn glimpse(&mut self, request: &mut Request<Body>) {
        // A client that waits for our consent has sent none of it.
        if request.headers().contains_key(EXPECT) {
            return;
        }
        let read_start = async {
            while self.unkept.len() < GLIMPSE_SIZE
                && let Some(Ok(frame)) = request.body_mut().frame().await
            {
                self.unkept.extend_from_slice(&frame.into_data().unwrap_or_default());
            }
        };
        // Whatever has come by then is all that we look at.
        let _ = timeout(GLIMPSE_TIME, read_start).await;
    }

    /// The body, with gaps where files went to the spool.
    pub fn kept(&self) -> &[u8] {
        &self.kept.bytes
    }

    /// All that has arrived and is not on disk.
    pub fn seen(&self) -> Vec<u8> {
        [self.kept(), &self.unkept].concat()
    }

    pub fn finish(self) -> (Buffered, Files) {
        (self.kept.finish(self.trailers), self.files)
    }

    async fn next_chunk(&mut self, body: &mut Body, start: Instant) -> Result<Option<Bytes>, Refusal> {
        let allowed = self.limits.request_timeout + Duration::from_secs(self.file_length / FILE_BYTES_PER_SECOND);
        // What an upload has earned by being fast does not let it fall silent for longer than any other.
        let deadline = (start + allowed).min(Instant::now() + self.limits.idle.max(self.limits.request_timeout));
        while let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(|_| Refusal::BodyTimeout)? {
            match frame.map_err(|_| Malformed::BrokenOff)?.into_data() {
                Ok(chunk) => return Ok(Some(chunk)),
                Err(frame) => self.trailers = frame.into_trailers().ok(),
            }
        }
        Ok(None)
    }

    async fn split(
        &mut self,
        splitter: &mut Splitter,
        chunk: &[u8],
        is_listed: &dyn Fn(&str) -> bool,
        is_small: bool,
    ) -> Result<(), Refusal> {
        splitter.push(chunk);
        while let Some(piece) = splitter.next_piece(is_listed) {
            match piece {
                Piece::Other(bytes) => self.keep(bytes)?,
                Piece::File(bytes) => {
                    self.file_length += bytes.len() as u64;
                    if self.length > self.limits.upload {
                        return Err(Refusal::UploadTooLarge);
                    }
                    if is_small { self.keep(bytes)? } else { self.set_aside(bytes).await? }
                }
            }
        }
        Ok(())
    }

    fn keep(&mut self, bytes: &[u8]) -> Result<(), Refusal> {
        let is_too_large = self.kept().len() + bytes.len() > self.limits.request_body;
        if !is_too_large && self.kept.append(bytes, self.expected) {
            return Ok(());
        }
        self.unkept.extend_from_slice(bytes);
        Err(if is_too_large { Refusal::BodyTooLarge } else { Refusal::NO_ROOM })
    }

    async fn set_aside(&mut self, bytes: &[u8]) -> Result<(), Refusal> {
        let (at, length) = (self.kept().len(), bytes.len() as u64);
        match self.files.gaps.last_mut() {
            Some(gap) if gap.at == at => gap.length += length,
            _ => self.files.gaps.push(Gap { at, length }),
        }
        self.files.spool.write(bytes, self.length <= self.limits.request_body as u64).await
    }
}
