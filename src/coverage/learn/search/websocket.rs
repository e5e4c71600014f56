//! The search in one direction of a WebSocket (RFC 6455), whose frames may be masked, fragmented and compressed.

use std::sync::Arc;

use super::{blind_spot::BlindSpot, decoder::Coding, probe::Probe, stream::StreamSearch};

/// What the sender of a compressed message leaves off its end (RFC 7692).
const DEFLATE_TAIL: [u8; 4] = [0x00, 0x00, 0xFF, 0xFF];

pub struct WebSocketSearch {
    /// Each search runs on from one message to the next, as the dictionary of a compressed connection does.
    plain: StreamSearch,
    compressed: StreamSearch,
    /// A control frame may stand between the fragments of a message, so it is searched apart from them.
    control: StreamSearch,
    /// What has arrived of the next frame's header.
    header: Vec<u8>,
    frame: Option<Frame>,
    is_message_compressed: bool,
    is_lost: bool,
}

/// A frame whose payload is arriving.
struct Frame {
    is_control: bool,
    is_final: bool,
    /// Turned so that its first byte is for the next byte of the payload.
    mask: [u8; 4],
    bytes_left: u64,
}

impl WebSocketSearch {
    pub fn new(probe: &Arc<Probe>) -> Self {
        Self {
            plain: StreamSearch::new(probe, &[]),
            compressed: StreamSearch::new(probe, &[Coding::BareDeflate]),
            control: StreamSearch::new(probe, &[]),
            header: Vec::new(),
            frame: None,
            is_message_compressed: false,
            is_lost: false,
        }
    }

    pub fn has_found(&self) -> bool {
        self.plain.has_found() || self.compressed.has_found() || self.control.has_found()
    }

    /// Why some of the bytes so far were not searched.
    pub fn blind_spot(&self) -> Option<BlindSpot> {
        let framing = self.is_lost.then_some(BlindSpot::WebSocketFraming);
        framing.or(self.compressed.blind_spot()).or(self.plain.blind_spot())
    }

    pub fn feed(&mut self, mut bytes: &[u8]) {
        while let [first, rest @ ..] = bytes {
            if self.is_lost {
                return self.plain.feed(bytes);
            }
            bytes = match self.frame.take() {
                Some(frame) => self.read_payload(frame, bytes),
                None => {
                    self.read_header(*first);
                    rest
                }
            };
        }
    }

    fn read_header(&mut self, byte: u8) {
        self.header.push(byte);
        let &[flags, second, ref rest @ ..] = self.header.as_slice() else { return };
        let (opcode, is_compressed) = (flags & 0x0F, flags & 0x40 != 0);
        // The other reserved bits, and the other opcodes, belong to extensions that we cannot read.
        if flags & 0x30 != 0 || !matches!(opcode, 0..=2 | 8..=10) {
            self.is_lost = true;
            return self.plain.feed(&self.header);
        }
        let length_size = match second & 0x7F {
            126 => 2,
            127 => 8,
            _ => 0,
        };
        let mask_size = if second & 0x80 == 0 { 0 } else { 4 };
        if rest.len() < length_size + mask_size {
            return;
        }
        let (length, mask) = rest.split_at(length_size);
        let bytes_left = match length {
            [] => u64::from(second & 0x7F),
            digits => digits.iter().fold(0, |length, &digit| length << 8 | u64::from(digit)),
        };
        let mask = mask.try_into().unwrap_or_default();
        if matches!(opcode, 1 | 2) {
            self.is_message_compressed = is_compressed;
        }
        self.header.clear();
        self.read_payload(Frame { is_control: opcode >= 8, is_final: flags & 0x80 != 0, mask, bytes_left }, &[]);
    }

    /// Returns the bytes that follow the frame.
    fn read_payload<'b>(&mut self, mut frame: Frame, bytes: &'b [u8]) -> &'b [u8] {
        let (masked, rest) = bytes.split_at(usize::try_from(frame.bytes_left).unwrap_or(usize::MAX).min(bytes.len()));
        let payload: Vec<_> = masked.iter().zip(frame.mask.iter().cycle()).map(|(byte, mask)| byte ^ mask).collect();
        frame.mask.rotate_left(masked.len() % 4);
        frame.bytes_left -= masked.len() as u64;

        if frame.is_control {
            self.control.feed(&payload);
        } else if self.is_message_compressed {
            self.compressed.feed(&payload);
            if frame.is_final && frame.bytes_left == 0 && !self.compressed.is_between_streams() {
                self.compressed.feed(&DEFLATE_TAIL);
            }
        } else {
            self.plain.feed(&payload);
        }
        self.frame = Some(frame).filter(|frame| frame.bytes_left > 0);
        rest
    }
}
