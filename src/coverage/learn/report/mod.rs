//! What a session comes to: the rules that are missing, advice on all else, and whether it is a proof.

mod advice;
mod basis;
mod output;
mod proposal;
mod settings;
mod summary;

pub use advice::Advice;
pub use basis::Basis;
pub use output::{Output, Written};
pub use settings::to_toml;
pub use summary::Report;
