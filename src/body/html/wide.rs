//! Pages in UTF-16 and ISO-2022-JP, where a byte that looks like `<` may be half of a letter. They are rewritten as
//! UTF-8 and then encoded as they came, since a browser sends a page's forms in the page's encoding.

use encoding_rs::{Decoder, Encoder, Encoding, ISO_2022_JP, UTF_16BE, UTF_16LE};

pub struct Transcoder {
    decoder: Decoder,
    target: Target,
}

enum Target {
    /// `encoding_rs` does not write it.
    Utf16(fn(u16) -> [u8; 2]),
    Other(Encoder),
}

impl Transcoder {
    pub fn if_needed(charset: &'static Encoding) -> Option<Self> {
        let target = match charset {
            _ if charset == UTF_16LE => Target::Utf16(u16::to_le_bytes),
            _ if charset == UTF_16BE => Target::Utf16(u16::to_be_bytes),
            _ if charset == ISO_2022_JP => Target::Other(charset.new_encoder()),
            _ => return None,
        };
        Some(Self { decoder: charset.new_decoder_without_bom_handling(), target })
    }

    pub fn decode(&mut self, bytes: &[u8], is_last: bool) -> String {
        let mut text = String::with_capacity(self.decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
        // With room for the worst case, it reads all of the input.
        let _ = self.decoder.decode_to_string(bytes, &mut text, is_last);
        text
    }

    /// The parser cuts its output only where its input was cut or at markup, so `utf8` has whole characters.
    pub fn encode(&mut self, utf8: &[u8], is_last: bool) -> Vec<u8> {
        let text = String::from_utf8_lossy(utf8);
        match &mut self.target {
            Target::Utf16(to_bytes) => text.encode_utf16().flat_map(*to_bytes).collect(),
            Target::Other(encoder) => {
                // At worst each character needs an escape sequence and a numeric reference.
                let mut bytes = Vec::with_capacity(8 * text.len() + 16);
                let _ = encoder.encode_from_utf8_to_vec(&text, &mut bytes, is_last);
                bytes
            }
        }
    }
}
