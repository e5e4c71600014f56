//! A reverse proxy that gives an unchanged login backend end-to-end password encryption.
//!
//! This is the `sealgate` program. What it promises are its commands, settings, routes and metrics, so the library
//! exports nothing but the way in.

// Settings and errors that only AWS or Redis use stay in a build without them.
#![cfg_attr(not(all(feature = "aws", feature = "redis")), allow(dead_code, unused_imports, unused_variables))]

mod backoff;
mod body;
mod browser;
mod cli;
mod config;
mod coverage;
mod demo;
#[cfg(not(all(feature = "aws", feature = "redis")))]
mod features;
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
