//! An HTTP/2 client that writes its frames by hand, so that it can be slow or wrong.

use crate::support::{Gate, Wire};

pub const DATA: u8 = 0;
pub const HEADERS: u8 = 1;
pub const RST_STREAM: u8 = 3;
const SETTINGS: u8 = 4;
const PING: u8 = 6;
pub const GOAWAY: u8 = 7;
const WINDOW_UPDATE: u8 = 8;

pub struct Frames(pub Wire);

pub struct Frame {
    pub ends_stream: bool,
    pub payload: Vec<u8>,
}

impl Frames {
    /// `window` is what each stream may be sent at first. The connection's own window is never in the way.
    pub fn connect(gate: &Gate, window: u32) -> Self {
        let mut client = Self(gate.client().connect());
        client.0.send("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
        client.send(SETTINGS, 0, 0, &[&[0, 4], &window.to_be_bytes()[..]].concat());
        client.grant(0, 1 << 30);
        client
    }

    pub fn get(&mut self, stream: u32, path: &str) {
        // These are `:method: GET`, `:scheme: http`, `:authority: h` and the name `:path`, from HPACK's static table.
        self.send(HEADERS, 5, stream, &[&[0x82, 0x86, 1, 1, b'h', 4, path.len() as u8], path.as_bytes()].concat());
    }

    pub fn grant(&mut self, stream: u32, window: usize) {
        self.send(WINDOW_UPDATE, 0, stream, &(window as u32).to_be_bytes());
    }

    pub fn send(&mut self, kind: u8, flags: u8, stream: u32, payload: &[u8]) {
        self.0.send(
            [&(payload.len() as u32).to_be_bytes()[1..], &[kind, flags], &stream.to_be_bytes(), payload].concat(),
        );
    }

    /// Reads up to the next frame of this kind, and confirms settings and pings on the way.
    #[track_caller]
    pub fn next(&mut self, wanted: u8) -> Frame {
        loop {
            let header = self.0.exactly(9).expect("the connection ended");
            let length = u32::from_be_bytes([0, header[0], header[1], header[2]]) as usize;
            let (kind, has_first_flag) = (header[3], header[4] & 1 == 1);
            let payload = self.0.exactly(length).expect("the connection ended in a frame");
            match kind {
                _ if kind == wanted => return Frame { ends_stream: has_first_flag, payload },
                SETTINGS if !has_first_flag => self.send(SETTINGS, 1, 0, &[]),
                PING if !has_first_flag => self.send(PING, 1, 0, &payload),
                _ => {}
            }
        }
    }
}
