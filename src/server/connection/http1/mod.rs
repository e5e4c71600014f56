//! An HTTP/1 connection.
//!
//! Nearly all the memory of an idle connection would be hyper's two buffers. So hyper serves a connection only while
//! requests come. After a quiet spell it is taken apart, and it is built again when the client sends more.

mod activity;
mod ending;
mod exchange;
mod serving;

pub use activity::Activity;
pub use serving::{serve, wait_for_input};
