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
    DoubleQuoted,
    SingleQuoted,
    Unquoted,
    /// At the `>`.
    End,
}

/// [`Place::after`] for each place and byte, since looking it up is several times faster.
static NEXT_PLACE: [[Place; 256]; 10] = {
    use Place::*;
    let places = [TagName, Gap, Slash, Name, AfterName, BeforeValue, DoubleQuoted, SingleQuoted, Unquoted];
    let mut table = [[End; 256]; 10];
    let mut index = 0;
    while index < places.len() * 256 {
        let (place, byte) = (places[index / 256], index % 256);
        table[place as usize][byte] = place.after(byte as u8);
        index += 1;
    }
    table
};

impl Place {
    /// The index of the first byte that leads to another place, and that place.
    #[inline]
    pub fn next_change(self, bytes: &[u8]) -> Option<(usize, Self)> {
        // Values can be long, and most have these quotes.
        if self == Self::DoubleQuoted {
            return Some((memchr::memchr(b'"', bytes)?, Self::Gap));
        }
        let next_place = &NEXT_PLACE[self as usize];
        bytes.iter().map(|&byte| next_place[usize::from(byte)]).enumerate().find(|&(_, place)| place != self)
    }

    const fn after(self, byte: u8) -> Self {
        let is_space = byte.is_ascii_whitespace();
        match (self, byte) {
            (Self::DoubleQuoted, b'"') | (Self::SingleQuoted, b'\'') => Self::Gap,
            (Self::DoubleQuoted | Self::SingleQuoted, _) => self,
            (Self::End, _) | (_, b'>') => Self::End,
            (Self::BeforeValue, b'"') => Self::DoubleQuoted,
            (Self::BeforeValue, b'\'') => Self::SingleQuoted,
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
