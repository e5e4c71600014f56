//! Fails on an input whose cost grows faster than its length.
//!
//! A fuzzer's inputs are too short to be slow. So each stretch of an input that stands between two `~~` is repeated,
//! first a number of times and then eight times as often, and the two durations are compared.

use std::time::{Duration, Instant};

const MARK: &[u8] = b"~~";

/// About how long the shorter of the two inputs is.
const SHORT: usize = 16 << 10;
const GROWTH: u32 = 8;

/// Linear cost grows 8 times, and quadratic cost 64 times.
const MOST_SLOWDOWN: u32 = 24;

/// Anything faster is lost in the machine's noise.
const NEGLIGIBLE: Duration = Duration::from_millis(20);

/// Runs `check` on an input, and on longer forms of it if it has marks.
pub fn fuzz(input: &[u8], check: impl Fn(&[u8])) {
    check(input);
    let pieces = split_at_marks(input);
    let repeated_length: usize = pieces.iter().skip(1).step_by(2).map(|piece| piece.len()).sum();
    let Some(times) = SHORT.checked_div(repeated_length) else { return };
    let (short, long) = (stretch(&pieces, times.max(1)), stretch(&pieces, times.max(1) * GROWTH as usize));
    let time = |input: &[u8]| {
        let start = Instant::now();
        check(input);
        start.elapsed()
    };
    let is_slow = || {
        let long = time(&long);
        long > NEGLIGIBLE && long > time(&short) * MOST_SLOWDOWN
    };
    // A busy machine makes one run slow, but not five in a row.
    assert!(!(0..5).all(|_| is_slow()), "the cost grows faster than the input");
}

/// Like [`fuzz`], for a check that takes text.
pub fn fuzz_text(input: &[u8], check: impl Fn(&str)) {
    fuzz(input, |input| str::from_utf8(input).map_or((), &check));
}

fn split_at_marks(mut input: &[u8]) -> Vec<&[u8]> {
    let mut pieces = Vec::new();
    while let Some(at) = input.windows(MARK.len()).position(|here| here == MARK) {
        pieces.push(&input[..at]);
        input = &input[at + MARK.len()..];
    }
    pieces.push(input);
    pieces
}

fn stretch(pieces: &[&[u8]], times: usize) -> Vec<u8> {
    let stretched =
        pieces.iter().enumerate().map(|(index, piece)| piece.repeat(if index % 2 == 1 { times } else { 1 }));
    stretched.collect::<Vec<_>>().concat()
}
