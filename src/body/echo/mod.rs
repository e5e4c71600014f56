//! The echo guard: finds the passwords of a request in its answer, and empties them.
//!
//! It parses no format, so that it works on broken JSON as on JSON in an attribute of a page. It undoes each kind of
//! escaping (`views`), looks for the password's bytes (`search`), and then judges by the bytes on either side whether
//! they are a whole value (`surroundings`). Part of a longer text stays: a gap in a known message would show what it was.

mod escapes;
mod guard;
mod search;
mod surroundings;
mod views;

pub use guard::EchoGuard;
pub use search::Echoes;
