//! Text in its encodings: files as people save them, byte-order marks, UTF-16, and text inside HTML.

use std::{fmt::Write, fs::File, io::Read, path::Path};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use zeroize::Zeroizing;

/// Reads a text file. The error names the cause but not the path, and shows none of the content.
pub fn read(path: &Path) -> Result<Zeroizing<String>, String> {
    let bytes = read_bytes(path)?;
    decode(&bytes).ok_or_else(|| {
        let valid = &bytes[..Encoding::utf8_valid_up_to(&bytes)];
        let line = 1 + memchr::memchr_iter(b'\n', valid).count();
        format!("line {line} is neither UTF-8 nor UTF-16; save the file as UTF-8")
    })
}

/// Reads a file whole, unless it is endless or absurdly large.
pub fn read_bytes(path: &Path) -> Result<Zeroizing<Vec<u8>>, String> {
    const MOST: u64 = 64 << 20;
    let read = || {
        let file = File::open(path)?;
        // Sized beforehand, so that no reallocation leaves a copy of a key behind.
        let mut bytes = Zeroizing::new(Vec::with_capacity(file.metadata()?.len().min(MOST) as usize + 1));
        file.take(MOST + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    match read() {
        Ok(bytes) if bytes.len() as u64 > MOST => Err("it is larger than 64 MiB".to_owned()),
        Ok(bytes) => Ok(bytes),
        Err(error) => Err(format!("cannot read it: {error}")),
    }
}

/// Decodes UTF-8 or UTF-16, and drops a byte-order mark.
pub fn decode(bytes: &[u8]) -> Option<Zeroizing<String>> {
    let (encoding, mark) = sniff(bytes);
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
    Some(Zeroizing::new(text.into_owned()))
}

/// The encoding of text that starts with an ASCII character, and the length of its byte-order mark.
pub fn sniff(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..0x80, 0, ..] => (UTF_16LE, 0),
        [0, 1..0x80, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// Where UTF-8 text starts: after its byte-order mark, if it has one.
pub fn start_of_utf8(bytes: &[u8]) -> usize {
    const MARK: &[u8] = "\u{FEFF}".as_bytes();
    if bytes.starts_with(MARK) { MARK.len() } else { 0 }
}

/// Writes UTF-16, which `encoding_rs` only reads. It is little-endian unless `encoding` is UTF-16BE.
pub fn encode_utf16(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    let to_bytes = if encoding == UTF_16BE { u16::to_be_bytes } else { u16::to_le_bytes };
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// Makes text safe between tags, and between the double quotes of an attribute, in a page of any encoding.
pub fn escape_html(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_ascii() && !matches!(letter, '&' | '"' | '<' | '>') {
            escaped.push(letter);
        } else {
            // Writing to a string does not fail.
            let _ = write!(escaped, "&#{};", u32::from(letter));
        }
    }
    escaped
}
