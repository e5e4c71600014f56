//! Real servers, and steady logins to run against them.

mod cluster;
mod redis;
mod relay;
mod replicas;
mod sentinel;
mod soft_hsm;
mod traffic;

pub use cluster::Cluster;
pub use redis::{Redis, nonce_key};
pub use relay::Relay;
pub use replicas::{Replicas, issues_with, replica};
pub use sentinel::Sentinels;
pub use soft_hsm::SoftHsm;
pub use traffic::Traffic;

pub const NONCE_INVALID: &str = "400 E2EE_NONCE_INVALID";
pub const NO_STORE: &str = "503 NONCE_STORE_UNAVAILABLE";
pub const NO_KEY_SERVICE: &str = "503 KEY_SERVICE_UNAVAILABLE";
