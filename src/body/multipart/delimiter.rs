//! The lines between a body's parts.

/// What a delimiter starts with.
pub fn marker(boundary: &str) -> Vec<u8> {
    [b"--", boundary.as_bytes()].concat()
}

/// What follows a marker.
pub struct AfterMarker<'a> {
    /// It has the two hyphens that end the body.
    pub closes: bool,
    /// The bytes after those hyphens and after any padding. In a delimiter they start with the line's end.
    pub rest: &'a [u8],
}

impl<'a> AfterMarker<'a> {
    pub fn read(bytes: &'a [u8]) -> Self {
        let after_hyphens = bytes.strip_prefix(b"--");
        let padded = after_hyphens.unwrap_or(bytes);
        let padding = padded.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        Self { closes: after_hyphens.is_some(), rest: &padded[padding..] }
    }
}
