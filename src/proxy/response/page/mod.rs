//! The step for answers that stream: pages get the script, and passwords that the backend repeats come out.

mod listing;
mod preview;
mod request;
mod requester;
mod step;
mod stream;
mod tags;

pub use request::PageRequest;
pub use step::PageStep;
