//! What is known of one place where the probe was seen. All its text is free of values, and safe to print.

use std::fmt::{self, Display, Formatter};

use super::search::BlindSpot;
use crate::rules::Mode;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// `None` for bytes that never became a request.
    pub endpoint: Option<Endpoint>,
    pub place: Place,
    pub verdict: Verdict,
}

/// A request's method, and its path as a rule would write it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endpoint {
    pub method: String,
    pub glob: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// An entry of a rule's `fields`.
    Field(String),
    Header(String),
    Trailer,
    /// The method, the host or the path.
    RequestLine,
    /// With the parameter's name, if it has one that may be shown.
    Query(Option<String>),
    Body,
    /// Bytes of which it is not known what part of a request they were.
    Anywhere,
    ResponseHeader(String),
    Response,
    SentMessage,
    ReceivedMessage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The probe showed only on the backend's side.
    Sealed,
    /// It came in clear, in a place that a rule can list and none does.
    Unlisted,
    /// It came in clear although a rule lists the place.
    Listed(Mode),
    /// It came in clear although a rule lists the place, from a page that did not get the script.
    NoScript,
    /// It came in clear, where no rule can help.
    Unsealable(Obstacle),
    /// It went back to the client.
    Returned,
    /// It may have crossed in bytes that could not be searched.
    Unseen(BlindSpot),
}

/// Why no rule can seal a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    InAddress,
    WithinValue,
    InName,
    VaryingName,
    /// The header is not one that a page or a rule may set, such as `Cookie`.
    ReservedHeader,
    BasicDialog,
    OtherBodyType,
    MislabelledJson,
    CompressedBody,
    LargeBody,
    InFile,
    WebSocket,
}

impl Verdict {
    /// The verdict on a probe in clear in a place that can be sealed, and that a rule lists in this mode, if any does.
    pub fn of_listing(mode: Option<Mode>) -> Self {
        mode.map_or(Self::Unlisted, Self::Listed)
    }

    pub fn is_in_clear(self) -> bool {
        !matches!(self, Self::Sealed | Self::Unseen(_))
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.endpoint {
            Some(endpoint) => write!(f, "{endpoint}, {}", self.place),
            None => f.write_str("a request"),
        }
    }
}

impl Display for Endpoint {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.method, self.glob)
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(entry) => write!(f, "field {entry}"),
            Self::Header(name) => write!(f, "header {name}"),
            Self::Trailer => f.write_str("a trailer"),
            Self::RequestLine => f.write_str("the path"),
            Self::Query(Some(name)) => write!(f, "query parameter {name}"),
            Self::Query(None) => f.write_str("the query"),
            Self::Body => f.write_str("the body"),
            Self::Anywhere => f.write_str("any part"),
            Self::ResponseHeader(name) => write!(f, "response header {name}"),
            Self::Response => f.write_str("the response"),
            Self::SentMessage => f.write_str("a WebSocket message"),
            Self::ReceivedMessage => f.write_str("a WebSocket answer"),
        }
    }
}
