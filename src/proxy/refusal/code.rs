//! The codes of refusals. `docs/clients.md` explains each.

use http::StatusCode;

/// What a refusal is called on the wire, in logs and in metrics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code {
    pub name: &'static str,
    pub status: StatusCode,
}

/// Declares each code once: as a constant, and in the list of all.
macro_rules! codes {
    ($($name:ident => $status:ident,)*) => {
        impl Code {
            $(pub const $name: Self = Self { name: stringify!($name), status: StatusCode::$status };)*
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

codes! {
    E2EE_REQUIRED => BAD_REQUEST,
    E2EE_ENVELOPE_MALFORMED => BAD_REQUEST,
    E2EE_FIELD_UNLISTED => BAD_REQUEST,
    E2EE_NONCE_INVALID => BAD_REQUEST,
    E2EE_ENVELOPE_MISPLACED => BAD_REQUEST,
    E2EE_DECRYPTION_FAILED => BAD_REQUEST,
    REQUEST_MALFORMED => BAD_REQUEST,
    BODY_MALFORMED => BAD_REQUEST,
    BODY_TIMEOUT => REQUEST_TIMEOUT,
    BODY_TOO_LARGE => PAYLOAD_TOO_LARGE,
    BODY_TYPE_UNSUPPORTED => UNSUPPORTED_MEDIA_TYPE,
    RATE_LIMITED => TOO_MANY_REQUESTS,
    UPSTREAM_FAILED => BAD_GATEWAY,
    KEY_SERVICE_UNAVAILABLE => SERVICE_UNAVAILABLE,
    NONCE_STORE_UNAVAILABLE => SERVICE_UNAVAILABLE,
    UPSTREAM_TIMEOUT => GATEWAY_TIMEOUT,
}

impl Code {
    /// Of the faults of several fields, the client hears of the first in the list above.
    pub fn precedes(self, other: Self) -> bool {
        let position = |code| Self::ALL.iter().position(|&listed| listed == code);
        position(self) < position(other)
    }
}
