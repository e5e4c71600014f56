//! The reasons why some bytes could not be searched.

/// Why a probe may have crossed unseen. A session with a blind spot proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BlindSpot {
    UnknownCoding,
    BrokenCoding,
    /// It expands beyond all reason when it is decompressed.
    Bomb,
    /// A request's body did not arrive in full.
    Unfinished,
    /// The bytes on a connection were refused before they became a request.
    Unreadable,
    WebSocketFraming,
}
