//! Stored hashes under a key.

mod bursts;
mod django;
mod exports;
mod keys;
mod legacy;
mod lifecycle;
pub mod moto;
mod outages;
mod quirks;
mod requests;
mod service;
mod settings;
mod stored_format;
mod values;
mod wrap;
