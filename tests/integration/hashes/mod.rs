//! Stored hashes under a key.
