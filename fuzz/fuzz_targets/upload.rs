//! A multipart body that arrives in small chunks. Taking its files out changes neither the verdict nor the parts.

#![no_main]

use sealgate::internals::{Format, MediaType, Piece};
use sealgate_fuzz::splice;

const TYPE: &[u8] = b"multipart/form-data; boundary=B";

fn check(body: &[u8], chunk_size: usize) {
    let mut splitter = Format::of(&MediaType::new(TYPE)).unwrap().unwrap().splitter().unwrap();
    let (mut all, mut kept) = (Vec::new(), Vec::new());
    for chunk in body.chunks(chunk_size) {
        splitter.push(chunk);
        while let Some(piece) = splitter.next_piece(&|name| name == "password") {
            let (Piece::File(bytes) | Piece::Other(bytes)) = piece;
            all.extend_from_slice(bytes);
            if matches!(piece, Piece::Other(_)) {
                kept.extend_from_slice(bytes);
            }
        }
    }
    assert_eq!([&all, splitter.held_back()].concat(), body);
    let names = |body: &[u8]| splice(TYPE, body, "x").map(|(_, names)| names);
    assert_eq!(names(&[&kept, splitter.held_back()].concat()), names(body));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // The longer forms of an input keep its chunk size, or their durations could not be compared.
    let chunk_size = 1 + input.len() % 23;
    sealgate_fuzz::fuzz(input, |body| check(body, chunk_size));
});
