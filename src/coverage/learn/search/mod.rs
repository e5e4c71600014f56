//! Tells whether bytes hold the probe, however it is written. It keeps nothing but a short tail of a stream.

mod blind_spot;
mod decoder;
mod escapes;
mod probe;
mod runs;
mod stream;
#[cfg(test)]
mod tests;
mod websocket;

pub use blind_spot::BlindSpot;
pub use probe::Probe;
pub use stream::StreamSearch;
pub use websocket::WebSocketSearch;
