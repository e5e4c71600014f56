//! Finding the passwords that no rule covers: by their value in live traffic, or by their name in an API description.

mod header;
pub mod learn;
mod location;
pub mod openapi;
mod toml;
