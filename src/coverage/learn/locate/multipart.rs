//! The probe in the parts of a multipart body, which may be of any size. Only the start of the present part is kept.

use memchr::memmem::{self, Finder};
use zeroize::Zeroizing;

use super::{
    context::{Context, Located},
    ids,
};
use crate::{
    body::MediaType,
    coverage::learn::finding::{Obstacle, Place},
};

/// It has room for a part's headers and for any password.
const KEPT_OF_PART: usize = 64 << 10;

pub struct Parts {
    delimiter: Finder<'static>,
    /// The last bytes, which may turn out to be the start of a delimiter.
    undecided: Zeroizing<Vec<u8>>,
    part: Zeroizing<Vec<u8>>,
}

impl Parts {
    pub fn new(boundary: &str) -> Self {
        Self {
            delimiter: Finder::new(&format!("\r\n--{boundary}")).into_owned(),
            // The first delimiter has no line before it.
            undecided: Zeroizing::new(b"\r\n".to_vec()),
            part: Zeroizing::default(),
        }
    }

    /// Judges each part that ends within `chunk`.
    pub fn feed(&mut self, context: &Context, chunk: &[u8], located: &mut Located) {
        self.undecided.extend_from_slice(chunk);
        let delimiter_length = self.delimiter.needle().len();
        let mut start = 0;
        for end in self.delimiter.find_iter(&self.undecided) {
            keep(&mut self.part, &self.undecided[start..end]);
            locate_part(context, &self.part, located);
            self.part.clear();
            start = end + delimiter_length;
        }
        let decided = self.undecided.len().saturating_sub(delimiter_length).max(start);
        keep(&mut self.part, &self.undecided[start..decided]);
        self.undecided.drain(..decided);
    }
}

fn keep(part: &mut Vec<u8>, bytes: &[u8]) {
    part.extend_from_slice(&bytes[..bytes.len().min(KEPT_OF_PART - part.len())]);
}

fn locate_part(context: &Context, part: &[u8], located: &mut Located) {
    let Some(head_length) = memmem::find(part, b"\r\n\r\n") else { return };
    let (head, content) = (&part[..head_length], &part[head_length + 4..]);
    let disposition = head.split(|&byte| byte == b'\n').find_map(|line| {
        let (name, value) = line.split_at_checked(b"content-disposition:".len())?;
        name.eq_ignore_ascii_case(b"content-disposition:").then(|| MediaType::new(value))
    });
    let parameter = |name| disposition?.parameter(name).ok()?;
    match parameter("name") {
        _ if context.probe.is_in(head) => located.add_unsealable(Place::Body, Obstacle::InName),
        Some(name) if parameter("filename").is_none() => {
            context.locate_field(without_react_prefix(&name), content, located);
        }
        _ if context.probe.is_in(content) => located.add_unsealable(Place::Body, Obstacle::InFile),
        _ => {}
    }
}

/// In a server action React sends `password` as `1_password` or `_1_password`, and the plain name lists them all.
fn without_react_prefix(name: &str) -> &str {
    let numbered = name.strip_prefix('_').unwrap_or(name);
    match numbered.split_once('_') {
        Some((number, plain)) if ids::is_number(number) && !plain.is_empty() && !plain.starts_with('$') => plain,
        _ => name,
    }
}
