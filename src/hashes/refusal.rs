//! Every answer of the service that is not a result.

use http::StatusCode;

use super::{unrecognised::Unrecognised, vault::VaultError};

/// It displays as the `detail`, which repeats nothing that the caller sent.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("send a JSON object in UTF-8, with the string `password`, for /v1/verify `hash`, and optionally `subject`")]
    Malformed,
    #[error(transparent)]
    Unrecognised(#[from] Unrecognised),
    #[error("the request came through a proxy or from a web page; call this service directly from the backend")]
    NotLocal,
    #[error("here are /v1/hash and /v1/verify")]
    NotFound,
    #[error("use POST")]
    Method,
    #[error("the body did not arrive within limits.request_timeout")]
    Timeout,
    #[error("the body is over 64 KiB; limit the length of passwords")]
    TooLarge,
    #[error("too many passwords wait to be hashed; try again, or raise hashes.workers or hashes.queue")]
    Busy,
    #[error("the hash function got no memory or no random numbers; add memory, or lower hashes.workers")]
    FunctionFailed,
    /// Only the log gets the cause.
    #[error("the key is unavailable, which says nothing about the password; try again, or look up this id in the log")]
    KeyUnavailable(String),
}

impl Refusal {
    pub fn status_and_code(&self) -> (StatusCode, &'static str) {
        match self {
            Self::Malformed => (StatusCode::BAD_REQUEST, "BODY_MALFORMED"),
            Self::Unrecognised(_) => (StatusCode::BAD_REQUEST, "HASH_UNRECOGNISED"),
            Self::NotLocal => (StatusCode::FORBIDDEN, "CALLER_NOT_LOCAL"),
            Self::NotFound => (StatusCode::NOT_FOUND, "NOT_FOUND"),
            Self::Method => (StatusCode::METHOD_NOT_ALLOWED, "METHOD_NOT_ALLOWED"),
            Self::Timeout => (StatusCode::REQUEST_TIMEOUT, "BODY_TIMEOUT"),
            Self::TooLarge => (StatusCode::PAYLOAD_TOO_LARGE, "BODY_TOO_LARGE"),
            Self::Busy => (StatusCode::TOO_MANY_REQUESTS, "RATE_LIMITED"),
            Self::FunctionFailed => (StatusCode::INTERNAL_SERVER_ERROR, "HASH_FAILED"),
            Self::KeyUnavailable(_) => (StatusCode::SERVICE_UNAVAILABLE, "KEY_SERVICE_UNAVAILABLE"),
        }
    }

    /// For the log.
    pub fn cause(&self) -> String {
        if let Self::KeyUnavailable(cause) = self { cause.clone() } else { self.to_string() }
    }
}

impl From<VaultError> for Refusal {
    fn from(error: VaultError) -> Self {
        match error {
            VaultError::Value(unrecognised) => unrecognised.into(),
            VaultError::Throttled(cause) | VaultError::Down(cause) | VaultError::Refused(cause) => {
                Self::KeyUnavailable(cause)
            }
        }
    }
}
