//! Real servers, and steady logins to run against them.

mod cluster;
mod offer;
mod redis;
mod relay;
mod replicas;
mod sentinel;
mod soft_hsm;
mod traffic;
mod wrapped;

pub use cluster::Cluster;
pub use offer::{KEMS, Offer};
pub use redis::{Redis, manuals_user, nonce_key};
pub use relay::Relay;
pub use replicas::{Replicas, issues_with, replica};
pub use sentinel::Sentinels;
pub use soft_hsm::SoftHsm;
pub use traffic::Traffic;
pub use wrapped::{KEY_LIST, cross_login, entry_key, wait_for_rotation, wrapped_key};

pub const NONCE_INVALID: &str = "400 E2EE_NONCE_INVALID";
pub const DECRYPTION_FAILED: &str = "400 E2EE_DECRYPTION_FAILED";
pub const NO_STORE: &str = "503 NONCE_STORE_UNAVAILABLE";
pub const NO_KEY_SERVICE: &str = "503 KEY_SERVICE_UNAVAILABLE";
