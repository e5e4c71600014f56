//! Keys, several replicas, and what changes under them: Redis, keys, settings.

mod certificate_renewal;
mod check_connect;
mod clients;
mod faults;
mod formats;
mod hsm;
mod keys;
mod kms;
mod ministack;
pub mod parts;
mod redis_access;
mod redis_history;
mod reload;
mod rotation;
mod shared_nonces;
