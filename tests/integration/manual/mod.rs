//! What the README, the docs and the examples tell users to do.

mod demo;
