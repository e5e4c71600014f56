//! Tests that drive the built binary from outside. They share no code with it.

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod apps;
mod basics;
mod browsers;
mod coverage;
mod deploy;
mod fleet;
mod hashes;
mod manual;
mod pages;
mod requests;
mod security;
mod support;
mod transport;
