//! Rewrites HTML as it streams: adds the script, detaches enforced inputs, and empties passwords that a backend echoes.
//!
//! Pages are read as bytes and never decoded as a whole, so a wrong guess at an encoding cannot damage one. `scan`
//! finds the few tags that concern us, `editor` decides what happens at each, and `rewriter` moves the chunks.

mod controls;
mod editor;
mod leading_text;
pub mod policy;
mod rewriter;
mod scan;
#[cfg(test)]
mod tests;
mod wide;

pub use controls::{Controls, Listing};
pub use editor::{Page, Shape};
pub use rewriter::{Changes, Rewriter, Syntax};
