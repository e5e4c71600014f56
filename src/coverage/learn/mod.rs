//! `sealgate learn`: finds passwords by their value, writes the rules for them, and proves that none crosses in clear.
//!
//! The user types a probe into each password field. [`watch`] is shown the traffic by the server, from outside the
//! pipeline. It has [`search`] tell whether some bytes hold the probe and [`locate`] tell in which place, and notes
//! each [`finding`] in the [`session`]. At the end, [`report`] turns the findings into rules and a verdict, and
//! [`terminal`] tells the user.
//!
//! Two things hold throughout. Nothing that is kept or printed holds a value, since a user may type a real password on
//! the way. And bytes that could not be searched are a finding too, so that they never count towards a proof.

mod finding;
mod locate;
mod report;
mod run;
mod search;
mod session;
mod terminal;
mod traffic;
mod watch;

pub use report::Output;
pub use run::run;
pub use search::Probe;
