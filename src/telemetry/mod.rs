//! Logs and metrics. Neither ever gets a secret, and no label comes from a request.

pub mod log;
pub mod metrics;
pub mod refused;
