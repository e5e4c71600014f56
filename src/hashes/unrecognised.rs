//! Stored values that cannot be used.

/// Why a stored value cannot be used. No message repeats any of it.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Unrecognised {
    #[error("the value is in no known format of password hash")]
    Format,
    #[error("the hash asks for costs above the ceiling for its function")]
    Cost,
    #[error("the value is too long to be stored in 512 characters")]
    Length,
    #[error(
        "wrapped under this key the hash would be over 512 characters, as Firebase's are under KMS; \
         keep it bare, and hashes.accept_legacy on, until a login has replaced it"
    )]
    TooLongToWrap,
    #[error("the value is in a format that this release does not read; use the release that wrote it")]
    Version,
    #[error("the value was cut or changed after it was made; check that its column holds 512 characters")]
    Damaged,
}
