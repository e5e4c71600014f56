//! The grammar of the inside of a tag.

/// Where in a tag a byte stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    TagName,
    /// Between two attributes.
    Gap,
    /// After a `/` outside a value, which closes the element if the tag ends here.
    Slash,
    Name,
    AfterName,
    BeforeValue,
    /// In a value, which this quote will end.
    Quoted(u8),
    Unquoted,
    /// At the `>`.
    End,
}

impl Place {
    /// The index of the first byte that leads to another place, and that place.
    #[inline]
    pub fn next_change(self, bytes: &[u8]) -> Option<(usize, Self)> {
        if let Self::Quoted(quote) = self {
            return Some((memchr::memchr(quote, bytes)?, Self::Gap));
        }
        bytes.iter().map(|&byte| self.after(byte)).enumerate().find(|&(_, place)| place != self)
    }

    #[inline]
    fn after(self, byte: u8) -> Self {
        let is_space = byte.is_ascii_whitespace();
        match (self, byte) {
            (Self::Quoted(quote), _) if byte == quote => Self::Gap,
            (Self::Quoted(_), _) => self,
            (Self::End, _) | (_, b'>') => Self::End,
            (Self::BeforeValue, b'"' | b'\'') => Self::Quoted(byte),
            (Self::BeforeValue, _) if is_space => self,
            (Self::Name | Self::AfterName, _) if is_space => Self::AfterName,
            _ if is_space => Self::Gap,
            (Self::BeforeValue | Self::Unquoted, _) => Self::Unquoted,
            (_, b'/') => Self::Slash,
            (Self::TagName, _) => self,
            (Self::Name | Self::AfterName, b'=') => Self::BeforeValue,
            _ => Self::Name,
        }
    }
}
