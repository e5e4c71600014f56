use cryptoki::error::{Error, RvError};

use crate::keys::provider::KeyError;

/// Each thread has a session while it works. They mostly wait for the device, so there are more of them than CPUs.
pub const MOST_SESSIONS: usize = 8;

/// Why work with a token failed.
pub enum Fault {
    /// A new login may mend it. Modules report a lost device under many codes, so every unexpected one is here.
    Token(Error),
    /// A new login would change nothing.
    Final(KeyError),
}

impl Fault {
    /// One for the operator to mend.
    pub fn setup(advice: String) -> Self {
        Self::Final(KeyError::Unavailable(advice))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Pkcs11(RvError::SessionCount, _) => {
                Self::setup(format!("the token has no session to spare; allow each replica {MOST_SESSIONS}"))
            }
            error => Self::Token(error),
        }
    }
}

impl From<Fault> for KeyError {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Final(error) => error,
            // A code's `Display` is a whole paragraph of the standard.
            Fault::Token(Error::Pkcs11(code, function)) => {
                Self::Unavailable(format!("the HSM failed C_{function:?} with {code:?}; see its module's log"))
            }
            Fault::Token(error) => Self::Unavailable(format!("the PKCS#11 module failed: {error}")),
        }
    }
}
