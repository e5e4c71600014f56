//! Gives a request its body back, with the passwords in place of the envelopes and the files in their gaps.

use std::{io, iter::Peekable, vec};

use bytes::Bytes;
use futures_util::stream;
use http::{Request, header::CONTENT_LENGTH};
use zeroize::Zeroizing;

use super::{
    received::{Files, Gap},
    spool::Spool,
};
use crate::{
    body::Edits,
    proxy::message::{body::Body, buffer::Buffered, headers},
};

/// A body that is put together again as the backend reads it.
struct Joined {
    /// The kept bytes that have yet to be sent, and how many have been.
    kept: Bytes,
    kept_sent: usize,
    gaps: Peekable<vec::IntoIter<Gap>>,
    spool: Spool,
}

/// `edits` are those of the kept bytes.
pub fn body(request: &mut Request<Body>, kept: Buffered, mut files: Files, edits: Edits) {
    if edits.is_empty() && files.gaps.is_empty() {
        // Without its chunks an empty body would have no length, which some backends refuse.
        if kept.bytes.is_empty() {
            request.headers_mut().insert(CONTENT_LENGTH, 0.into());
        }
        *request.body_mut() = kept.into_body();
        return;
    }
    // Digests stay true where only the framing changes.
    if !edits.is_empty() {
        headers::describe_new_body(request.headers_mut(), None);
    }
    for gap in &mut files.gaps {
        gap.at = edits.moved(gap.at);
    }
    let edited = Zeroizing::new(edits.apply(&kept.bytes));
    let length = edited.len() as u64 + files.gaps.iter().map(|gap| gap.length).sum::<u64>();
    request.headers_mut().insert(CONTENT_LENGTH, length.into());
    let kept = kept.holding(edited);
    *request.body_mut() = if files.gaps.is_empty() {
        kept.into()
    } else {
        let joined = Joined { kept, kept_sent: 0, gaps: files.gaps.into_iter().peekable(), spool: files.spool };
        Body::from_chunks(stream::try_unfold(joined, Joined::next_chunk))
    };
}

impl Joined {
    async fn next_chunk(mut self) -> io::Result<Option<(Bytes, Self)>> {
        while self.gaps.next_if(|gap| gap.length == 0).is_some() {}
        let chunk = match self.gaps.peek_mut() {
            Some(gap) if gap.at <= self.kept_sent => {
                let chunk = self.spool.read(gap.length).await?;
                gap.length -= chunk.len() as u64;
                chunk
            }
            gap => {
                let length = gap.map_or(usize::MAX, |gap| gap.at - self.kept_sent).min(self.kept.len());
                self.kept_sent += length;
                self.kept.split_to(length)
            }
        };
        Ok((!chunk.is_empty()).then_some((chunk, self)))
    }
}
