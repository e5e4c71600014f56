//! A reverse proxy that gives an unchanged login backend end-to-end password encryption.

mod body;
mod config;
mod keys;
mod nonces;
mod offload;
mod pem;
mod protocol;
mod telemetry;
mod text;
mod tls;
