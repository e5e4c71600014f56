//! The search in bytes that come in chunks, which may be compressed and may cut the probe anywhere.

use std::{ops::ControlFlow, sync::Arc};

use http::{
    HeaderMap,
    header::{CONTENT_ENCODING, TRANSFER_ENCODING},
};
use zeroize::Zeroizing;

use super::{
    blind_spot::BlindSpot,
    decoder::{Coding, Decoder},
    probe::Probe,
};

/// Each coding has a decoder's memory.
const MOST_CODINGS: usize = 4;

/// Any stream may be decompressed to this size, and to [`MOST_EXPANSION`] times its own on top.
const FREE_EXPANSION: u64 = 256 << 20;
const MOST_EXPANSION: u64 = 200;

/// Searches one body, or one direction of a WebSocket.
pub struct StreamSearch {
    /// The bytes as they came are searched too, since a label may be wrong.
    raw: Window,
    decompressed: Window,
    /// The outermost coding comes first.
    decoders: Vec<Decoder>,
    /// Whether the sender named the codings. Otherwise they are a guess, and it means nothing if they fail.
    is_declared: bool,
    has_unknown_coding: bool,
    has_started: bool,
    /// How many more bytes the decoders may produce.
    allowance: u64,
    blind_spot: Option<BlindSpot>,
}

impl StreamSearch {
    /// For the body of a message with these headers.
    pub fn of_body(probe: &Arc<Probe>, headers: &HeaderMap) -> Self {
        let lines = headers.get_all(CONTENT_ENCODING).iter().chain(headers.get_all(TRANSFER_ENCODING));
        let list = lines.map(|line| String::from_utf8_lossy(line.as_bytes()).to_lowercase() + ",").collect::<String>();
        let names = list.rsplit(',').map(str::trim).filter(|name| !matches!(*name, "" | "identity" | "chunked"));
        match names.map(Coding::named).collect::<Option<Vec<_>>>() {
            Some(codings) if codings.len() <= MOST_CODINGS => Self::new(probe, &codings),
            _ => Self { has_unknown_coding: true, ..Self::new(probe, &[]) },
        }
    }

    pub(super) fn new(probe: &Arc<Probe>, codings: &[Coding]) -> Self {
        Self {
            raw: Window::new(probe),
            decompressed: Window::new(probe),
            decoders: codings.iter().copied().map(Decoder::new).collect(),
            is_declared: !codings.is_empty(),
            has_unknown_coding: false,
            has_started: false,
            allowance: FREE_EXPANSION,
            blind_spot: None,
        }
    }

    pub fn has_found(&self) -> bool {
        self.raw.has_found || self.decompressed.has_found
    }

    /// Why some of the bytes so far were not searched.
    pub fn blind_spot(&self) -> Option<BlindSpot> {
        self.blind_spot
    }

    /// Whether the bytes are compressed, by their label or by their looks.
    pub fn is_compressed(&self) -> bool {
        self.is_declared || self.has_unknown_coding || self.decompressed.has_found
    }

    pub(super) fn is_between_streams(&self) -> bool {
        self.decoders.iter().all(Decoder::is_between_streams)
    }

    pub fn feed(&mut self, chunk: &[u8]) {
        if chunk.is_empty() || self.has_found() {
            return;
        }
        if self.has_unknown_coding {
            self.blind_spot = Some(BlindSpot::UnknownCoding);
        }
        if !self.has_started && !self.is_declared {
            self.decoders.extend(Coding::sniff(chunk).map(Decoder::new));
        }
        self.has_started = true;
        self.raw.feed(chunk);
        if self.decoders.is_empty() {
            return;
        }
        self.allowance = self.allowance.saturating_add(MOST_EXPANSION * chunk.len() as u64);
        let outcome = decompress(&mut self.decoders, chunk, &mut self.allowance, &mut self.decompressed);
        if let ControlFlow::Break(why) = outcome {
            self.decoders.clear();
            if self.is_declared || why == BlindSpot::Bomb {
                self.blind_spot = Some(why);
            }
        }
    }
}

/// Passes `bytes` through the decoders in turn, and the result to `window`.
fn decompress(
    decoders: &mut [Decoder],
    bytes: &[u8],
    allowance: &mut u64,
    window: &mut Window,
) -> ControlFlow<BlindSpot> {
    let Some((outermost, inner)) = decoders.split_first_mut() else {
        window.feed(bytes);
        return ControlFlow::Continue(());
    };
    outermost.feed(bytes, &mut |piece| {
        let Some(left) = allowance.checked_sub(piece.len() as u64) else { return ControlFlow::Break(BlindSpot::Bomb) };
        *allowance = left;
        decompress(inner, piece, allowance, window)
    })
}

/// Searches each chunk together with the end of those before it.
struct Window {
    probe: Arc<Probe>,
    tail: Zeroizing<Vec<u8>>,
    has_found: bool,
}

impl Window {
    /// A larger chunk is searched in pieces, since the search makes copies.
    const PIECE_SIZE: usize = 64 << 10;

    /// The tail has this many bytes for each of the probe's, which is room for several escapes within each other.
    const TAIL_FACTOR: usize = 128;

    fn new(probe: &Arc<Probe>) -> Self {
        Self { probe: Arc::clone(probe), tail: Zeroizing::default(), has_found: false }
    }

    fn feed(&mut self, chunk: &[u8]) {
        for piece in chunk.chunks(Self::PIECE_SIZE) {
            if self.has_found {
                return;
            }
            self.tail.extend_from_slice(piece);
            self.has_found = self.probe.is_in(&*self.tail);
            let surplus = self.tail.len().saturating_sub(Self::TAIL_FACTOR * self.probe.text().len());
            self.tail.drain(..surplus);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::{Compression, write::GzEncoder};

    use super::*;

    #[test]
    fn a_bomb_is_given_up_on_and_is_a_blind_spot() {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
        encoder.write_all(&vec![b'.'; 1 << 19]).unwrap();
        let probe = Arc::new(Probe::new("SealProbe").unwrap());
        let mut search = StreamSearch { allowance: 0, ..StreamSearch::new(&probe, &[Coding::Gzip]) };
        search.feed(&encoder.finish().unwrap());
        assert_eq!(search.blind_spot(), Some(BlindSpot::Bomb));
    }
}
