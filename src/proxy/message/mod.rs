//! What requests and responses share: bodies, their buffering and codings, and headers.

pub mod body;
pub mod buffer;
pub mod coding;
pub mod gather;
pub mod headers;
