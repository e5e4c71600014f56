//! The parties around sealgate: a client, a backend and KMS.
//!
//! ```ignore
//! let (backend, gate) = start("nonces.ttl = '1m'");
//! assert_eq!(gate.client().login().outcome(), "200");
//! assert_eq!(backend.last().json()["password"], PASSWORD);
//! ```

mod backend;
mod certificates;
mod client;
mod envelope;
mod files;
mod gate;
mod http2;
mod keys;
mod kms;
mod message;
mod ministack;
mod ports;
mod process;
mod reply;
mod settings;
mod wait;
mod wire;

pub use backend::Backend;
pub use certificates::{Authority, Identity};
pub use client::Client;
pub use envelope::{AWKWARD_PASSWORDS, Challenge, Envelope, MEMBER, PASSWORD, random};
pub use files::saved_on_windows;
pub use gate::{Gate, start};
pub use http2::Http2;
pub use keys::{RsaKey, pem, pin};
pub use kms::Kms;
pub use message::{FORM, JSON, Message, Request, Response, chunk, form, multipart};
pub use ministack::Ministack;
pub use ports::free_port;
pub use process::{AWS_SECRET, Finished, Process, Signal, isolated, project_file, run, sealgate, tool};
pub use reply::Reply;
pub use wait::{Latch, PATIENCE, eventually, in_parallel};
pub use wire::Wire;
