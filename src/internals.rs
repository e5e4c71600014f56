//! For this project's benchmarks and fuzz targets only. Any release may change any of it.

pub use crate::{
    body::{
        Edits, Format, MediaType,
        echo::Echoes,
        html::{Changes, Controls, Listing, Page, Rewriter, Syntax, policy},
        json::{Document, Kind, Node},
        multipart::Piece,
        path::{Case, JsonPath},
    },
    config::{Settings, Sources},
    hashes::{
        export::{encoding::Units, header::Layout, row::Rows},
        stored::Stored,
    },
    nonces::{CookieId, MemoryStore, NonceKeys, NonceStore},
    protocol::{Algorithm, Challenge, Envelope, KeyRef, Nonce, Password, PrivateKey, open, seal},
    rules::names::is_password_name,
};
