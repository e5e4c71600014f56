//! Notices the HTTP/2 requests that hyper refuses by itself.
//!
//! hyper tells nobody of them, so they are read from the frames that it writes (RFC 9113, section 4.1).

use std::cell::{Cell, RefCell};

use smallvec::SmallVec;

pub struct Refusals {
    report: Box<dyn Fn(&'static str)>,
    /// The start of the frame that is being written.
    frame: RefCell<SmallVec<[u8; 24]>>,
    /// The number of bytes to pass over before the next frame starts.
    to_skip: Cell<usize>,
    /// The number of our own heads and trailers that have yet to be written. Any other head is hyper's 431.
    expected_heads: Cell<usize>,
    /// A reset can follow hyper's 431, and is then no second refusal.
    last_refused_stream: Cell<[u8; 4]>,
}

const FRAME_HEADER: usize = 9;
/// The error code of a `RST_STREAM` or a `GOAWAY` lies within this many bytes of the payload.
const PAYLOAD_START: usize = 8;

const HEADERS: u8 = 1;
const RST_STREAM: u8 = 3;
const GOAWAY: u8 = 7;
const PROTOCOL_ERROR: [u8; 4] = [0, 0, 0, 1];
const NO_ERROR: [u8; 4] = [0; 4];

impl Refusals {
    /// `report` gets the cause of each refusal.
    pub fn new(report: impl Fn(&'static str) + 'static) -> Self {
        Self {
            report: Box::new(report),
            frame: RefCell::default(),
            to_skip: Cell::new(0),
            expected_heads: Cell::new(0),
            last_refused_stream: Cell::default(),
        }
    }

    pub fn expect_head(&self) {
        self.expected_heads.set(self.expected_heads.get() + 1);
    }

    /// Takes all that is written to the client, in order and in pieces of any size.
    pub fn read_output(&self, mut bytes: &[u8]) {
        let mut frame = self.frame.borrow_mut();
        loop {
            let skipped = self.to_skip.get().min(bytes.len());
            self.to_skip.set(self.to_skip.get() - skipped);
            bytes = &bytes[skipped..];
            if bytes.is_empty() {
                return;
            }
            let (taken, rest) = bytes.split_at((interesting_length(&frame) - frame.len()).min(bytes.len()));
            frame.extend_from_slice(taken);
            bytes = rest;
            if frame.len() == interesting_length(&frame) {
                self.judge(&frame);
                self.to_skip.set(FRAME_HEADER + payload_length(&frame) - frame.len());
                frame.clear();
            }
        }
    }

    fn judge(&self, frame: &[u8]) {
        let [_, _, _, kind, _, a, b, c, d, ref payload @ ..] = *frame else { return };
        let stream = [a, b, c, d];
        match kind {
            HEADERS if self.expected_heads.get() > 0 => self.expected_heads.set(self.expected_heads.get() - 1),
            HEADERS => {
                self.last_refused_stream.set(stream);
                (self.report)("The request's head is too large. Send less, or raise limits.headers.");
            }
            RST_STREAM if payload == PROTOCOL_ERROR && stream != self.last_refused_stream.get() => {
                (self.report)("An HTTP/2 request has a target, a header or a length that is not valid.");
            }
            GOAWAY if !payload.ends_with(&NO_ERROR) => {
                (self.report)("The client broke the rules or the limits of HTTP/2.")
            }
            _ => {}
        }
    }
}

/// Says how much of a frame [`Refusals::judge`] needs, as far as its start shows.
fn interesting_length(start: &[u8]) -> usize {
    FRAME_HEADER + payload_length(start).min(PAYLOAD_START)
}

fn payload_length(start: &[u8]) -> usize {
    match *start {
        [high, middle, low, ..] => u32::from_be_bytes([0, high, middle, low]) as usize,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    fn frame(kind: u8, stream: u8, payload: &[u8]) -> Vec<u8> {
        [&(payload.len() as u32).to_be_bytes()[1..], &[kind, 0, 0, 0, 0, stream], payload].concat()
    }

    #[test]
    fn the_size_of_the_pieces_changes_nothing() {
        let output = [
            frame(4, 0, &[]),
            frame(HEADERS, 1, &[0x88]),
            frame(0, 1, &frame(RST_STREAM, 1, &PROTOCOL_ERROR).repeat(30)),
            frame(HEADERS, 3, &[7; 20]),
            frame(RST_STREAM, 3, &PROTOCOL_ERROR),
            frame(RST_STREAM, 5, &PROTOCOL_ERROR),
            frame(RST_STREAM, 7, &NO_ERROR),
            frame(GOAWAY, 0, &[0, 0, 0, 7, 0, 0, 0, 0]),
            frame(GOAWAY, 0, &[0, 0, 0, 7, 0, 0, 0, 9, 0, 0, 0, 0]),
        ]
        .concat();
        for size in 1..=output.len() {
            let causes = Rc::new(RefCell::new(Vec::new()));
            let reported = Rc::clone(&causes);
            let refusals = Refusals::new(move |cause| reported.borrow_mut().push(cause[..7].to_owned()));
            refusals.expect_head();
            output.chunks(size).for_each(|piece| refusals.read_output(piece));
            assert_eq!(*causes.borrow(), ["The req", "An HTTP", "The cli"], "pieces of {size}");
        }
    }
}
