//! `sealgate learn`: the rules that it writes, and when it gives its proof.

mod command;
mod lesson;
mod proof;
mod rules;
mod unsealable;
