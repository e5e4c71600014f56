//! The presets, and real applications behind sealgate.

mod optional;
mod presets;
mod products;

use crate::support::{Backend, Gate, start};

/// Starts sealgate with no rules but those of one entry of `presets`.
fn preset(entry: &str) -> (Backend, Gate) {
    start(&format!("decrypt = []\ninject = []\npresets = [{entry}]"))
}
