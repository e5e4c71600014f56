//! Several replicas, and what changes under them: Redis, keys, settings, pods. Also all that is in `deploy/`.

mod certificate_renewal;
mod check_connect;
mod drain;
mod faults;
mod formats;
mod hsm;
mod manifests;
mod monitoring;
mod packaging;
mod parts;
mod redis_access;
mod redis_history;
mod reload;
mod rotation;
mod shared_nonces;
