//! The probe, and the search for it in bytes that are all at hand.

use std::{borrow::Cow, collections::BTreeSet};

use aho_corasick::AhoCorasick;
use encoding_rs::WINDOWS_1252;
use memchr::memmem::Finder;

use super::{decoder, escapes, runs};

/// How deep base64, hex and compression may lie within each other. A signed cookie takes two of these layers.
const MOST_LAYERS: usize = 3;

/// How often text may have been escaped in the same way, as JSON within JSON is.
const MOST_ESCAPES: usize = 4;

/// The text that each password starts with while sealgate learns.
pub struct Probe {
    text: String,
    spellings: Vec<Finder<'static>>,
    byte_lists: AhoCorasick,
    /// No spelling has fewer bytes than this.
    shortest: usize,
}

impl Probe {
    /// The error says what a probe must be like.
    pub fn new(text: &str) -> Result<Self, &'static str> {
        const FIX: &str = "give 4 to 64 characters that the application sends nowhere else, such as SealProbe";
        if !(4..=64).contains(&text.chars().count()) || text.contains(char::is_control) || text.trim() != text {
            return Err(FIX);
        }
        Ok(Self {
            text: text.to_owned(),
            spellings: spellings(text).iter().map(|spelling| Finder::new(spelling).into_owned()).collect(),
            byte_lists: AhoCorasick::new(byte_lists(text)).map_err(|_| FIX)?,
            shortest: text.chars().count(),
        })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether a value is a password that was typed as a probe.
    pub fn starts(&self, value: impl AsRef<[u8]>) -> bool {
        value.as_ref().starts_with(self.text.as_bytes())
    }

    /// Whether the probe stands anywhere in `bytes`: as it is, escaped, in base64, in hex or compressed.
    pub fn is_in(&self, bytes: impl AsRef<[u8]>) -> bool {
        self.is_within(bytes.as_ref(), MOST_LAYERS) || self.byte_lists.is_match(bytes.as_ref())
    }

    /// Like [`Self::is_in`], for a name that may have lost its case on the way.
    pub fn is_in_name(&self, name: &str) -> bool {
        self.is_in(name) || name.to_lowercase().contains(&self.text.to_lowercase())
    }

    fn is_spelt_in(&self, bytes: &[u8]) -> bool {
        self.spellings.iter().any(|spelling| spelling.find(bytes).is_some())
    }

    fn is_within(&self, bytes: &[u8], layers: usize) -> bool {
        if bytes.len() < self.shortest {
            return false;
        }
        let is_one_layer_down = |decoded: Vec<u8>| self.is_within(&decoded, layers - 1);
        if self.is_spelt_in(bytes) || (layers > 0 && is_one_layer_down(decoder::decompress_embedded(bytes))) {
            return true;
        }

        // Undoing one kind of escape can spoil text that only looked like it, so each step's result is searched.
        let mut text = Cow::Borrowed(bytes);
        for _ in 0..MOST_ESCAPES {
            let length_before = text.len();
            for undo in escapes::KINDS {
                let Some(plainer) = undo(&text) else { continue };
                if self.is_spelt_in(&plainer) {
                    return true;
                }
                text = Cow::Owned(plainer);
            }
            if text.len() == length_before {
                break;
            }
        }
        escapes::undo_quoted_printable(&text).is_some_and(|plainer| self.is_spelt_in(&plainer))
            || (layers > 0 && runs::decoded(&text, self.shortest).any(is_one_layer_down))
    }
}

/// The probe in each charset that no decoding step leads back from. Most probes have only one spelling.
fn spellings(text: &str) -> BTreeSet<Vec<u8>> {
    let mut spellings = BTreeSet::new();
    // A form writes a space as a plus.
    for text in [text.to_owned(), text.replace(' ', "+")] {
        if !text.is_ascii() {
            spellings.insert(WINDOWS_1252.encode(&text).0.into_owned());
            spellings.insert(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            spellings.insert(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        spellings.insert(text.into_bytes());
    }
    spellings
}

/// Dumps and serialised buffers list the bytes one by one, as in `[83,101,97]` or `53:65:61`.
fn byte_lists(text: &str) -> impl Iterator<Item = String> {
    let notations: [fn(u8) -> String; 4] = [
        |byte| byte.to_string(),
        |byte| format!("{byte:02x}"),
        |byte| format!("{byte:02X}"),
        |byte| format!("{byte:#04x}"),
    ];
    notations.into_iter().flat_map(|notation| {
        let bytes: Vec<_> = text.bytes().map(notation).collect();
        [",", ", ", " ", ":", "-"].map(|separator| bytes.join(separator))
    })
}
