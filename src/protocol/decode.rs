use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};

/// Decodes base64 as clients really write it: either alphabet, padded or not, wrapped into lines, or with each
/// `+` turned into a space by a form encoder.
pub fn decode_base64(text: &[u8]) -> Option<Vec<u8>> {
    let mut standard: Vec<u8> = text
        .iter()
        .map(|&byte| match byte {
            b'-' | b' ' => b'+',
            b'_' => b'/',
            other => other,
        })
        .collect();
    standard.retain(|byte| !matches!(byte, b'\r' | b'\n'));
    let unpadded = standard.strip_suffix(b"==").or(standard.strip_suffix(b"=")).unwrap_or(&standard);
    BASE64_STANDARD_NO_PAD.decode(unpadded).ok()
}
