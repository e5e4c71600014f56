//! `multipart/form-data`. Backends' parsers differ on sloppy bodies, so we take only those that all read alike.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};
use memchr::memmem;
use percent_encoding::percent_decode;
use zeroize::Zeroizing;

use super::{Malformed, MediaType, Slot};
use crate::text::start_of_utf8;

/// Visits each part's name, content and slot.
pub fn scan(
    body: &[u8],
    boundary: &str,
    charset: &'static Encoding,
    visit: &mut dyn FnMut(&str, &str, Slot),
) -> Result<(), Malformed> {
    let marker = marker(boundary);
    let first = start_of_utf8(body);
    let mut part_start = None;
    let mut closed = false;
    for at in memmem::find_iter(body, &marker) {
        let after = &body[at + marker.len()..];
        let closes = after.starts_with(b"--");
        let after = if closes { &after[2..] } else { after };
        let line_end = &after[after.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()..];
        let starts_line = at == first || body[..at].ends_with(b"\r\n");
        match line_end {
            [b'\r', b'\n', ..] if starts_line && !closed => {}
            [] | [b'\n'] if starts_line && !closed && closes => {}
            // A lenient parser would see a delimiter here, and so a part that we have not checked.
            [b'\r' | b'\n', ..] => return Err(Malformed::Multipart),
            _ => continue,
        }
        if let Some(start) = part_start {
            scan_part(body, start..at.saturating_sub(2), charset, visit)?;
        }
        part_start = Some(body.len() - line_end.len() + 2);
        closed = closes;
    }
    if closed { Ok(()) } else { Err(Malformed::Multipart) }
}

/// A part has no escapes, so a value that holds the boundary cannot be sent.
pub fn checked(value: Zeroizing<Vec<u8>>, boundary: &str) -> Result<Zeroizing<Vec<u8>>, Malformed> {
    match memmem::find(&value, &marker(boundary)) {
        Some(_) => Err(Malformed::BoundaryInPassword),
        None => Ok(value),
    }
}

fn marker(boundary: &str) -> Vec<u8> {
    [b"--", boundary.as_bytes()].concat()
}

fn scan_part(
    body: &[u8],
    part: Range<usize>,
    charset: &'static Encoding,
    visit: &mut dyn FnMut(&str, &str, Slot),
) -> Result<(), Malformed> {
    let (mut name, mut slot) = (None, Slot::new(part, charset));
    loop {
        // The line end before the next delimiter may double as the empty line of a part that has no content,
        // and so no slot.
        let rest = body.get(slot.span.start..slot.span.end + 2).ok_or(Malformed::Multipart)?;
        let line = &rest[..memmem::find(rest, b"\r\n").ok_or(Malformed::Multipart)?];
        let line_end = slot.span.start + line.len();
        slot.span.start = line_end + 2;
        if line.is_empty() {
            break;
        }
        let (header, value) = split_header(line).ok_or(Malformed::Multipart)?;
        let is = |wanted: &str| header.eq_ignore_ascii_case(wanted.as_bytes());
        if is("content-disposition") {
            if name.replace(name_of(MediaType::new(value), charset)?).is_some() {
                return Err(Malformed::Multipart);
            }
        } else if is("content-type") {
            slot.charset = MediaType::new(value).charset(charset)?.unwrap_or(charset);
        } else if is("content-length") {
            slot.length = Some(line_end - value.len()..line_end);
        } else if is("content-transfer-encoding") && !is_verbatim(value) {
            return Err(Malformed::Multipart);
        }
    }
    let name = name.ok_or(Malformed::Multipart)?;
    // An envelope is ASCII, so decoding a file in its charset would be wasted.
    if let Some(content) = body.get(slot.span.clone()) {
        visit(&name, &String::from_utf8_lossy(content), slot);
    }
    Ok(())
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
