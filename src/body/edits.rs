//! Changes to a body that leave every other byte as it came.

use std::ops::Range;

use zeroize::Zeroizing;

/// Replacements of spans of one body. They may hold passwords, so they wipe on drop.
#[derive(Default)]
pub struct Edits(Vec<(Range<usize>, Zeroizing<Vec<u8>>)>);

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn replace(&mut self, span: Range<usize>, with: impl Into<Zeroizing<Vec<u8>>>) {
        self.0.push((span, with.into()));
    }

    pub fn remove(&mut self, span: Range<usize>) {
        self.replace(span, Vec::new());
    }

    /// Where an offset that is inside no edit will be in the edited body. The edits must not overlap.
    pub fn moved(&self, offset: usize) -> usize {
        let earlier = self.0.iter().filter(|(span, _)| span.end <= offset);
        earlier.fold(offset, |moved, (span, with)| (moved + with.len()).saturating_sub(span.len()))
    }

    /// The edited body. An edit inside the span of another is dropped with the text that it would have changed.
    /// The result never reallocates, so wiping it wipes the only copy.
    pub fn apply(mut self, body: &[u8]) -> Vec<u8> {
        self.0.sort_by_key(|(span, _)| span.start);
        let mut edited = Vec::with_capacity(body.len() + self.0.iter().map(|(_, with)| with.len()).sum::<usize>());
        let mut copied = 0;
        for (span, with) in &self.0 {
            if let Some(before) = body.get(copied..span.start) {
                edited.extend_from_slice(before);
                edited.extend_from_slice(with);
                copied = span.end;
            }
        }
        edited.extend_from_slice(body.get(copied..).unwrap_or_default());
        edited
    }
}
