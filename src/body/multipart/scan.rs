//! Finds the parts of a whole body.

use std::ops::Range;

use encoding_rs::Encoding;
use memchr::memmem;
use zeroize::Zeroizing;

use super::{
    delimiter::{AfterMarker, marker},
    head::PartHead,
};
use crate::{
    body::{Malformed, Slot},
    text::start_of_utf8,
};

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
        let AfterMarker { closes, rest: line_end } = AfterMarker::read(&body[at + marker.len()..]);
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

fn scan_part(
    body: &[u8],
    part: Range<usize>,
    charset: &'static Encoding,
    visit: &mut dyn FnMut(&str, &str, Slot),
) -> Result<(), Malformed> {
    // The line end before the next delimiter may double as the empty line of a part that has no content, and so no slot.
    let head = PartHead::read(body.get(..part.end + 2).ok_or(Malformed::Multipart)?, part.start, charset)?;
    let slot =
        Slot { span: head.end..part.end, charset: head.charset, length: head.length_digits, is_file: head.is_file };
    // An envelope is ASCII, so decoding a file in its charset would be wasted.
    if let Some(content) = body.get(slot.span.clone()) {
        visit(&head.name, &String::from_utf8_lossy(content), slot);
    }
    Ok(())
}
