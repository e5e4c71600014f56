//! Files as people save them.

/// `text` with CRLF line ends: as UTF-8 with and without a byte-order mark, and as UTF-16 in both byte orders.
pub fn saved_on_windows(text: &str) -> [Vec<u8>; 4] {
    let plain = text.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{plain}");
    let utf16 = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
    [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), plain.into(), marked.into()]
}
