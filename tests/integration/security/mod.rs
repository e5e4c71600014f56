//! What a review asks for: no leak, no ambiguous framing.

mod framing;
mod leaks;
#[cfg(target_os = "linux")]
mod soak;
