//! `multipart/form-data`. Backends' parsers differ on sloppy bodies, so we take only those that all read alike.

mod delimiter;
mod head;
mod scan;
mod split;

pub(super) use scan::{checked, scan};
pub use split::{Piece, Splitter};
