//! Decompresses bytes as they are handed in, a bounded piece at a time.

use std::ops::ControlFlow;

use async_compression::{
    codecs::{BrotliDecoder, DecodeV2, DeflateDecoder, GzipDecoder, ZlibDecoder, ZstdDecoder},
    core::util::{PartialBuffer, WriteBuffer},
    zstd::DParameter,
};

use super::blind_spot::BlindSpot;

const PIECE_SIZE: usize = 32 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    Gzip,
    /// With zlib's header or without it, since senders differ.
    Deflate,
    /// Never with a header, as in a WebSocket.
    BareDeflate,
    Brotli,
    Zstd,
}

impl Coding {
    /// The coding that a header names.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "gzip" | "x-gzip" => Some(Self::Gzip),
            "deflate" => Some(Self::Deflate),
            "br" => Some(Self::Brotli),
            "zstd" => Some(Self::Zstd),
            _ => None,
        }
    }

    /// The coding whose signature `bytes` start with.
    pub fn sniff(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0x1F, 0x8B, 0x08, ..] => Some(Self::Gzip),
            [0x78, 0x01 | 0x5E | 0x9C | 0xDA, ..] => Some(Self::Deflate),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    fn codec(self, first_byte: u8) -> Box<dyn DecodeV2> {
        match self {
            Self::Gzip => Box::new(GzipDecoder::new()),
            Self::Deflate if first_byte & 0x8F == 0x08 => Box::new(ZlibDecoder::new()),
            Self::Deflate | Self::BareDeflate => Box::new(DeflateDecoder::new()),
            Self::Brotli => Box::new(BrotliDecoder::new()),
            // RFC 9659 limits the window to 8 MiB.
            Self::Zstd => Box::new(ZstdDecoder::new_with_params(&[DParameter::window_log_max(23)])),
        }
    }
}

/// Takes decompressed bytes, and says whether it wants more.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> ControlFlow<BlindSpot>;

pub struct Decoder {
    coding: Coding,
    /// `None` before a compressed stream starts. One stream may follow another, as the members of gzip do.
    codec: Option<Box<dyn DecodeV2>>,
}

impl Decoder {
    pub fn new(coding: Coding) -> Self {
        Self { coding, codec: None }
    }

    /// Whether the last stream has ended, or none has begun.
    pub fn is_between_streams(&self) -> bool {
        self.codec.is_none()
    }

    /// Hands `sink` all that can be decompressed once `bytes` have arrived.
    pub fn feed(&mut self, bytes: &[u8], sink: Sink) -> ControlFlow<BlindSpot> {
        let mut input = PartialBuffer::new(bytes);
        let mut piece = vec![0; PIECE_SIZE];
        loop {
            let codec = match (&mut self.codec, input.unwritten().first()) {
                (Some(codec), _) => codec,
                (none, Some(&first_byte)) => none.insert(self.coding.codec(first_byte)),
                (None, None) => return ControlFlow::Continue(()),
            };
            let unread = input.unwritten().len();
            let mut output = WriteBuffer::new_initialized(&mut piece);
            let has_ended = codec.decode(&mut input, &mut output);
            let is_stuck = output.written_len() == 0 && input.unwritten().len() == unread;
            if output.written_len() > 0 {
                sink(output.written())?;
            }
            match has_ended {
                Ok(true) => self.codec = None,
                _ if is_stuck && unread == 0 => return ControlFlow::Continue(()),
                // Some codecs call it an error when they have no input left, even as they put out their last bytes.
                Err(_) if unread == 0 => {}
                Ok(false) if !is_stuck => {}
                _ => return ControlFlow::Break(BlindSpot::BrokenCoding),
            }
        }
    }
}

/// Decompresses what has a signature within `bytes`, such as the content of a signed cookie.
///
/// Most signatures in binary data are chance, so failures mean nothing here, and the effort is bounded.
pub fn decompress_embedded(bytes: &[u8]) -> Vec<u8> {
    const MOST_STREAMS: usize = 64;
    let most_bytes = bytes.len().saturating_mul(64).min(1 << 20);
    let candidates = memchr::memchr3_iter(0x1F, 0x78, 0x28, bytes).map(|at| &bytes[at..]);
    let streams = candidates.filter_map(|stream| Some((Coding::sniff(stream)?, stream)));
    let mut plain = Vec::new();
    for (coding, stream) in streams.take(MOST_STREAMS) {
        let mut keep = |piece: &[u8]| {
            plain.extend_from_slice(piece);
            if plain.len() < most_bytes { ControlFlow::Continue(()) } else { ControlFlow::Break(BlindSpot::Bomb) }
        };
        if Decoder::new(coding).feed(stream, &mut keep) == ControlFlow::Break(BlindSpot::Bomb) {
            break;
        }
    }
    plain
}
