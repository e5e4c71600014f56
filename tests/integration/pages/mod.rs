//! Login pages that nobody may change.
