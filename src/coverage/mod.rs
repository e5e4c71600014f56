//! Finding the passwords that no rule covers.

pub mod openapi;
