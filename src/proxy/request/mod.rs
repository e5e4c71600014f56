//! The steps before forwarding: clean the head, read the body, judge its fields, open the envelopes, and audit the rest.

pub mod audit;
pub mod fields;
pub mod found;
pub mod head;
pub mod open;
pub mod read;
pub mod splice;
