//! Pages in UTF-16 and ISO-2022-JP, where a byte that looks like `<` may be half of a letter. They are rewritten as
//! UTF-8 and then encoded as they came, since a browser sends a page's forms in the page's encoding.

use encoding_rs::{Decoder, Encoder, Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use crate::text::encode_utf16;

pub struct Transcoder {
    decoder: Decoder,
    /// It joins a character that the rewriter returned in two parts.
    output_reader: Decoder,
    /// It is `None` for UTF-16, which `encoding_rs` does not write.
    encoder: Option<Encoder>,
}

impl Transcoder {
    pub fn if_needed(charset: &'static Encoding) -> Option<Self> {
        [UTF_16LE, UTF_16BE, ISO_2022_JP].contains(&charset).then(|| Self {
            decoder: charset.new_decoder_without_bom_handling(),
            output_reader: UTF_8.new_decoder_without_bom_handling(),
            encoder: (charset == ISO_2022_JP).then(|| charset.new_encoder()),
        })
    }

    pub fn decode(&mut self, bytes: &[u8], is_last: bool) -> String {
        decode_all(&mut self.decoder, bytes, is_last)
    }

    pub fn encode(&mut self, utf8: &[u8], is_last: bool) -> Vec<u8> {
        let text = decode_all(&mut self.output_reader, utf8, is_last);
        let Some(encoder) = &mut self.encoder else { return encode_utf16(&text, self.decoder.encoding()) };
        // At worst each character needs an escape sequence and a numeric reference.
        let mut bytes = Vec::with_capacity(8 * text.len() + 16);
        let _ = encoder.encode_from_utf8_to_vec(&text, &mut bytes, is_last);
        bytes
    }
}

fn decode_all(decoder: &mut Decoder, bytes: &[u8], is_last: bool) -> String {
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
    // With room for the worst case, it reads all of the input.
    let _ = decoder.decode_to_string(bytes, &mut text, is_last);
    text
}
