//! A text as it reads with its escapes undone, in each order in which they may have been applied.

use std::ops::Range;

use zeroize::Zeroizing;

use super::escapes::Escaping;

/// Three layers are enough for JSON in an attribute of markup that is itself a JSON string.
const MOST_LAYERS: usize = 3;

pub struct View<'a> {
    pub text: &'a [u8],
    /// The view that this one was decoded from.
    outer: Option<&'a View<'a>>,
    /// For each escape, the index after it in this view and in the outer one.
    escape_ends: &'a [(usize, usize)],
}

/// Shows `visit` the text itself and each decoding of it.
pub fn for_each(text: &[u8], visit: &mut dyn FnMut(&View)) {
    View { text, outer: None, escape_ends: &[] }.explore(MOST_LAYERS, visit);
}

impl View<'_> {
    /// Where an index of this view stands in the original text.
    pub fn original_index(&self, index: usize) -> usize {
        let Some(outer) = self.outer else { return index };
        let passed = &self.escape_ends[..self.escape_ends.partition_point(|&(end, _)| end <= index)];
        let (own_end, outer_end) = passed.last().copied().unwrap_or_default();
        outer.original_index(outer.text.len().min(outer_end + index - own_end))
    }

    pub fn original_span(&self, span: Range<usize>) -> Range<usize> {
        self.original_index(span.start)..self.original_index(span.end)
    }

    fn explore(&self, layers_left: usize, visit: &mut dyn FnMut(&View)) {
        visit(self);
        for escaping in Escaping::ALL.into_iter().filter(|_| layers_left > 0) {
            if escaping.next_mark(self.text).is_none() {
                continue;
            }
            let (text, escape_ends) = decode(self.text, escaping);
            if !escape_ends.is_empty() {
                // A URL is most often the innermost layer, so one more below it is enough.
                let most = if escaping == Escaping::Percent { 1 } else { MOST_LAYERS };
                View { text: &text, outer: Some(self), escape_ends: &escape_ends }
                    .explore(most.min(layers_left - 1), visit);
            }
        }
    }
}

fn decode(text: &[u8], escaping: Escaping) -> (Zeroizing<Vec<u8>>, Vec<(usize, usize)>) {
    let mut decoded = Zeroizing::new(Vec::with_capacity(text.len()));
    let mut escape_ends = Vec::new();
    let mut at = 0;
    while let Some(distance) = escaping.next_mark(&text[at..]) {
        decoded.extend_from_slice(&text[at..at + distance]);
        at += distance;
        if let Some(length) = escaping.decode(&text[at..], &mut decoded) {
            at += length;
            escape_ends.push((decoded.len(), at));
        } else {
            decoded.push(text[at]);
            at += 1;
        }
    }
    decoded.extend_from_slice(&text[at..]);
    (decoded, escape_ends)
}
