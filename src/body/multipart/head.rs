//! The headers of one part.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};
use memchr::memmem;
use percent_encoding::percent_decode;

use crate::body::{Malformed, MediaType};

pub struct PartHead {
    pub name: String,
    /// It has a `filename` that is not empty.
    pub is_file: bool,
    pub charset: &'static Encoding,
    /// Where the digits of the part's own `Content-Length` stand.
    pub length_digits: Option<Range<usize>>,
    /// Where the content starts.
    pub end: usize,
}

impl PartHead {
    /// Reads the headers from `start` up to an empty line. `charset` is the body's.
    pub fn read(bytes: &[u8], start: usize, charset: &'static Encoding) -> Result<Self, Malformed> {
        let (mut disposition, mut own_charset, mut length_digits, mut at) = (None, charset, None, start);
        loop {
            let rest = bytes.get(at..).ok_or(Malformed::Multipart)?;
            let line = &rest[..memmem::find(rest, b"\r\n").ok_or(Malformed::Multipart)?];
            let line_end = at + line.len();
            at = line_end + 2;
            if line.is_empty() {
                break;
            }
            let (header, value) = split_header(line).ok_or(Malformed::Multipart)?;
            let is = |wanted: &str| header.eq_ignore_ascii_case(wanted.as_bytes());
            if is("content-disposition") {
                if disposition.replace(MediaType::new(value)).is_some() {
                    return Err(Malformed::Multipart);
                }
            } else if is("content-type") {
                own_charset = MediaType::new(value).charset(charset)?.unwrap_or(charset);
            } else if is("content-length") {
                length_digits = Some(line_end - value.len()..line_end);
            } else if is("content-transfer-encoding") && !is_verbatim(value) {
                return Err(Malformed::Multipart);
            }
        }
        let disposition = disposition.ok_or(Malformed::Multipart)?;
        let has = |parameter| {
            disposition.parameter_bytes(parameter).is_ok_and(|value| value.is_some_and(|value| !value.is_empty()))
        };
        let is_file = has("filename") || has("filename*");
        Ok(Self { name: name_of(disposition, charset)?, is_file, charset: own_charset, length_digits, end: at })
    }
}

/// `None` for a line that is folded, or holds a bare line end.
fn split_header(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let (name, value) = line.split_at(memchr::memchr(b':', line)?);
    let is_plain = name.iter().all(u8::is_ascii_graphic) && memchr::memchr2(b'\r', b'\n', value).is_none();
    is_plain.then(|| (name, value[1..].trim_ascii_start()))
}

/// Some backends decode base64 and quoted-printable parts and some do not; RFC 7578 tells senders not to use them.
fn is_verbatim(transfer_encoding: &[u8]) -> bool {
    ["7bit", "8bit", "binary"].iter().any(|name| transfer_encoding.trim_ascii().eq_ignore_ascii_case(name.as_bytes()))
}

fn name_of(disposition: MediaType, charset: &'static Encoding) -> Result<String, Malformed> {
    let parameter = |name| disposition.parameter_bytes(name).map_err(|_| Malformed::Multipart);
    let plain = parameter("name")?.map(|name| charset.decode_without_bom_handling(&name).0.into_owned());
    // RFC 2231's `name*=utf-8''password`, which some backends prefer to `name` and others ignore.
    let extended = parameter("name*")?.map(|name| {
        let escaped = name.splitn(3, |&byte| byte == b'\'').last().unwrap_or_default();
        UTF_8.decode_without_bom_handling(&percent_decode(escaped).collect::<Vec<_>>()).0.into_owned()
    });
    if parameter("name*0")?.or(parameter("name*0*")?).is_some() {
        return Err(Malformed::Multipart);
    }
    match (plain, extended) {
        (Some(plain), Some(extended)) if plain != extended => Err(Malformed::Multipart),
        (plain, extended) => plain.or(extended).ok_or(Malformed::Multipart),
    }
}
