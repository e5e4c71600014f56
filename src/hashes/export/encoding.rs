//! How an export spells its characters. It is never transcoded, so what we do not touch stays the same to the byte.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::text;

/// The size and byte order of a file's code units.
#[derive(Clone, Copy)]
pub enum Units {
    /// UTF-8, or a code page that agrees with ASCII.
    Bytes,
    Utf16Le,
    Utf16Be,
}

impl Units {
    /// The units of a file that starts like this, and the length of its byte-order mark.
    pub fn detect(start: &[u8]) -> (Self, usize) {
        match text::sniff(start) {
            (encoding, mark) if encoding == UTF_16LE => (Self::Utf16Le, mark),
            (encoding, mark) if encoding == UTF_16BE => (Self::Utf16Be, mark),
            (_, mark) => (Self::Bytes, mark),
        }
    }

    pub fn width(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::Utf16Le | Self::Utf16Be => 2,
        }
    }

    /// The value of one unit, if it fits a byte. All of a table's syntax does.
    pub fn byte(self, unit: &[u8]) -> Option<u8> {
        match (self, unit) {
            (Self::Bytes, &[byte]) | (Self::Utf16Le, &[byte, 0]) | (Self::Utf16Be, &[0, byte]) => Some(byte),
            _ => None,
        }
    }

    /// `code_page` reads bytes that are not UTF-8.
    pub fn decode<'a>(self, bytes: &'a [u8], code_page: &'static Encoding) -> Cow<'a, str> {
        let encoding = match self {
            Self::Bytes if self.is_unicode(bytes) => UTF_8,
            Self::Bytes => code_page,
            Self::Utf16Le => UTF_16LE,
            Self::Utf16Be => UTF_16BE,
        };
        encoding.decode_without_bom_handling(bytes).0
    }

    pub fn is_unicode(self, bytes: &[u8]) -> bool {
        !matches!(self, Self::Bytes) || str::from_utf8(bytes).is_ok()
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Bytes => text.into(),
            Self::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}
