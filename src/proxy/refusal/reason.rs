//! Every answer that we give in place of the backend's.

use std::{borrow::Cow, error::Error, iter, time::Duration};

use super::code::Code;
use crate::{body::Malformed, nonces::StoreError, protocol::EnvelopeError, proxy::client::OverRate};

/// A `String` in here is the cause, for the operator's log. Clients get only [`Self::detail`].
#[derive(Debug)]
pub enum Refusal {
    /// A password came in clear in an enforced field, or in one that the audit blocks.
    Required,
    EnvelopeMalformed(EnvelopeError),
    /// An opened password cannot be written into its header.
    UnfitForHeader,
    FieldUnlisted,
    NonceInvalid,
    /// The envelope was sealed for another method, path or name.
    EnvelopeMisplaced,
    DecryptionFailed,
    RequestMalformed(&'static str),
    BodyMalformed(Malformed),
    BodyTimeout,
    /// The body, less the files that may wait on disk, is over `limits.request_body`.
    BodyTooLarge,
    /// The body is over `limits.upload`.
    UploadTooLarge,
    /// The body is over `limits.request_body`, and its files cannot wait on disk.
    NoTemporaryFile(String),
    BodyTypeUnsupported,
    /// The request would pass after this long.
    RateLimited(Duration),
    /// We are out of connections, or of room for bodies.
    Overloaded(&'static str),
    UpstreamFailed(String),
    KeyServiceUnavailable(String),
    NonceStoreUnavailable(String),
    UpstreamTimeout,
}

impl Refusal {
    pub fn code(&self) -> Code {
        match self {
            Self::Required => Code::E2EE_REQUIRED,
            Self::EnvelopeMalformed(_) | Self::UnfitForHeader => Code::E2EE_ENVELOPE_MALFORMED,
            Self::FieldUnlisted => Code::E2EE_FIELD_UNLISTED,
            Self::NonceInvalid => Code::E2EE_NONCE_INVALID,
            Self::EnvelopeMisplaced => Code::E2EE_ENVELOPE_MISPLACED,
            Self::DecryptionFailed => Code::E2EE_DECRYPTION_FAILED,
            Self::RequestMalformed(_) => Code::REQUEST_MALFORMED,
            Self::BodyMalformed(_) => Code::BODY_MALFORMED,
            Self::BodyTimeout => Code::BODY_TIMEOUT,
            Self::BodyTooLarge | Self::UploadTooLarge | Self::NoTemporaryFile(_) => Code::BODY_TOO_LARGE,
            Self::BodyTypeUnsupported => Code::BODY_TYPE_UNSUPPORTED,
            Self::RateLimited(_) | Self::Overloaded(_) => Code::RATE_LIMITED,
            Self::UpstreamFailed(_) => Code::UPSTREAM_FAILED,
            Self::KeyServiceUnavailable(_) => Code::KEY_SERVICE_UNAVAILABLE,
            Self::NonceStoreUnavailable(_) => Code::NONCE_STORE_UNAVAILABLE,
            Self::UpstreamTimeout => Code::UPSTREAM_TIMEOUT,
        }
    }

    /// The cause and the fix, for the client. It repeats nothing that the client sent.
    pub fn detail(&self) -> Cow<'static, str> {
        Cow::Borrowed(match self {
            Self::EnvelopeMalformed(error) => return error.to_string().into(),
            Self::BodyMalformed(error) => return error.to_string().into(),
            Self::RequestMalformed(detail) => detail,
            Self::Required => {
                "A password was not encrypted. Seal it with a challenge, and send the envelope in its header, \
                 or in a body of the type that Content-Type names."
            }
            Self::FieldUnlisted => {
                "An envelope stands in a field that no rule lists. Check the field's name, or add it to a decrypt rule."
            }
            Self::NonceInvalid => {
                "The nonce is unknown, expired or spent. Seal again with a new challenge, \
                 and send its cookie or name its nonce."
            }
            Self::EnvelopeMisplaced => {
                "The envelope was sealed for another place. Seal again with a new challenge, and set \"for\" to \
                 this request's method, its path and the field's name."
            }
            Self::DecryptionFailed => {
                "The envelope does not open. Seal again with a new challenge: RSA-OAEP with the challenge's hash, \
                 also for MGF1, and AES-256-GCM with the nonce as additional data."
            }
            Self::BodyTimeout => "The body did not arrive in time. Send the request again.",
            Self::BodyTooLarge => "The body is larger than this route takes (limits.request_body). Send a smaller one.",
            Self::UploadTooLarge => "The upload is larger than this route takes (limits.upload). Send smaller files.",
            Self::NoTemporaryFile(_) => {
                "The body is larger than limits.request_body, and the server has no place for larger uploads. \
                 Send smaller files."
            }
            Self::UnfitForHeader => {
                "The password cannot stand in a header: it has a control character, white space at an end, \
                 or a character that its charset lacks. Send it in a body."
            }
            Self::BodyTypeUnsupported => {
                "This route takes JSON, a form or multipart, uncompressed and in a charset that extends ASCII. \
                 Check Content-Type and Content-Encoding."
            }
            Self::RateLimited(_) => "There were too many requests. Try again in a moment.",
            Self::Overloaded(_) => "Too many requests are under way. Try again in a moment.",
            Self::UpstreamFailed(_) => "The backend is unreachable, or its answer is broken. Try again later.",
            Self::KeyServiceUnavailable(_) => "The key service is unavailable. Seal and send again in a moment.",
            Self::NonceStoreUnavailable(_) => "The nonce store is unavailable. Seal and send again in a moment.",
            Self::UpstreamTimeout => {
                "The backend did not answer in time. It may have acted on the request all the same."
            }
        })
    }

    /// What the operator needs beyond the code.
    pub fn cause(&self) -> Cow<'_, str> {
        match self {
            Self::UpstreamFailed(cause)
            | Self::KeyServiceUnavailable(cause)
            | Self::NonceStoreUnavailable(cause)
            | Self::NoTemporaryFile(cause) => cause.into(),
            Self::Overloaded(cause) => (*cause).into(),
            _ => self.detail(),
        }
    }

    /// How many whole seconds the client should wait.
    pub fn retry_after(&self) -> Option<u64> {
        match self {
            Self::RateLimited(wait) => Some(wait.as_secs() + 1),
            Self::Overloaded(_) | Self::KeyServiceUnavailable(_) | Self::NonceStoreUnavailable(_) => Some(1),
            _ => None,
        }
    }

    /// Whether sealing again can help, so that a fresh challenge comes with it.
    pub fn invites_sealing(&self) -> bool {
        self.code().name.starts_with("E2EE_")
    }

    pub const NO_ROOM: Self = Self::Overloaded("buffered bodies have used up their memory budget");

    /// The backend's fault. hyper's and rustls's errors name a kind of failure, and hold nothing of a message.
    pub fn upstream_failed(what: &str, error: &(dyn Error + 'static)) -> Self {
        let causes = iter::successors(Some(error), |&error| error.source());
        Self::UpstreamFailed(causes.fold(what.to_owned(), |text, cause| format!("{text}: {cause}")))
    }

    /// We must read a response, and cannot decode it.
    pub fn unknown_coding() -> Self {
        Self::UpstreamFailed("it answered in a Content-Encoding that we cannot read".to_owned())
    }
}

impl From<Malformed> for Refusal {
    fn from(error: Malformed) -> Self {
        Self::BodyMalformed(error)
    }
}

impl From<StoreError> for Refusal {
    fn from(error: StoreError) -> Self {
        Self::NonceStoreUnavailable(error.0)
    }
}

impl From<OverRate> for Refusal {
    fn from(OverRate(wait): OverRate) -> Self {
        Self::RateLimited(wait)
    }
}
