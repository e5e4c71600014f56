//! One client connection, from the handshake to the close.
//!
//! The first bytes decide between [`http1`] and [`http2`]. Each of the two keeps its own account of when the
//! connection is busy, and the [`watchdog`] ends the wait when that account's deadline passes.

mod answer;
mod http1;
mod http2;
mod observed;
mod opening;
mod session;
mod socket;
mod watchdog;

pub use opening::serve;
pub use session::WorkerState;
pub use socket::linger;
