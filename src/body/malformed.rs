//! Why a body is refused.

/// Why a body cannot be trusted to mean to the backend what it means to us. The messages go to the client.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    #[error("The body stops being valid JSON after {at} bytes. {cause}")]
    Json { at: usize, cause: &'static str },
    #[error("The body nests deeper than 64 levels. Send a flatter document.")]
    TooDeep,
    #[error("The body repeats a JSON member on the way to a password field. Send each member once.")]
    RepeatedMember,
    #[error("The multipart body does not parse. Check its boundary, its CRLF line ends and each part's headers.")]
    Multipart,
    #[error("A password holds the multipart boundary. Send the request with a random boundary.")]
    BoundaryInPassword,
    #[error("The request has more than 8 envelopes. Send fewer passwords in one request.")]
    TooManyEnvelopes,
    #[error("The request's Content-Type can be read in several ways. Send one, with each parameter once.")]
    AmbiguousType,
    #[error("The body broke off, or its chunks are not valid. Send it again.")]
    BrokenOff,
}
