//! The steps before forwarding: clean the head, read the body, judge its fields, open the envelopes, and audit the rest.

pub mod audit;
pub mod fields;
pub mod found;
pub mod head;
pub mod header_password;
pub mod open;
pub mod read;
pub mod received;
pub mod salvage;
pub mod splice;
pub mod spool;
