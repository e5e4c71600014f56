//! For this project's benchmarks and fuzz targets only. Any release may change any of it.

pub use crate::{
    body::{
        Edits, Format, MediaType,
        json::{Document, Kind, Node},
        path::{Case, JsonPath},
    },
    config::{Settings, Sources},
    nonces::{CookieId, MemoryStore, NonceStore},
    protocol::{Algorithm, Challenge, Envelope, KeyRef, Nonce, Password, PrivateKey, open, seal},
};
