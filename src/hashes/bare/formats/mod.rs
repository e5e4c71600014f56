//! The ways in which software writes a hash.
//!
//! A format is a file here and a line in the list below. The file has a function `parse`, which returns `None` for a
//! value that is not its own. If the format needs a new hash function, the file also implements `Scheme` for that.

use super::hash::BareHash;
use crate::hashes::unrecognised::Unrecognised;

/// Declares each module, and lists its `parse` in `PARSERS`.
macro_rules! formats {
    ($($module:ident,)+) => {
        $(pub mod $module;)+
        const PARSERS: &[fn(&str) -> Option<BareHash>] = &[$($module::parse),+];
    };
}

formats! {
    argon2,
    aspnet,
    bcrypt,
    firebase,
    ldap,
    md5_crypt,
    pbkdf2,
    phpass,
    scrypt,
    sha_crypt,
    spring,
    werkzeug,
    wordpress,
}

/// Reads a hash in any format, if its costs are ones that we are willing to pay.
pub fn parse(text: &str) -> Result<BareHash, Unrecognised> {
    let hash = PARSERS.iter().find_map(|parse| parse(text)).ok_or(Unrecognised::Format)?;
    if hash.is_affordable() { Ok(hash) } else { Err(Unrecognised::Cost) }
}
