//! A reverse proxy that gives an unchanged login backend end-to-end password encryption.
//!
//! This is the `sealgate` program. What it promises are its commands, settings, routes and metrics, so the library
//! exports nothing but the way in.

mod backoff;
mod body;
mod browser;
mod cli;
mod config;
mod coverage;
mod demo;
mod hashes;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod keys;
mod nonces;
mod offload;
mod pem;
mod protocol;
mod proxy;
mod rules;
mod server;
mod telemetry;
mod text;
mod tls;

pub use cli::run;
