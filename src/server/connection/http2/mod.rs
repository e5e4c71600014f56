//! An HTTP/2 connection.
//!
//! A client can hold an answer back without blocking the socket, by giving its stream no window. hyper then keeps the
//! chunks that we gave it. So an answer counts as sent only when hyper has written its chunks, not when it took them.

mod activity;
mod batch;
mod refusals;
mod serving;
mod stream;

pub use serving::serve;
