//! Keys, several replicas, and what changes under them: Redis, keys, settings.

mod certificate_renewal;
mod check_connect;
mod clients;
mod credentials;
mod faults;
mod formats;
mod hsm;
mod keys;
mod kms;
mod ministack;
mod one_time;
mod one_time_fleet;
pub mod parts;
mod redis_access;
mod redis_history;
mod reload;
mod rotation;
mod shared_nonces;
mod unchecked_failover;
mod wrapped;
mod wrapped_forgery;
mod wrapped_stores;
