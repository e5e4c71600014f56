//! Finding the password routes that no rule covers.
