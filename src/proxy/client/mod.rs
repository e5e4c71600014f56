//! Who is asking, and how much they may ask.

mod cookie;
mod cors;
mod identity;
mod rate;

pub use cookie::Cookie;
pub use cors::Cors;
pub use identity::{Client, Navigation, Peer};
pub use rate::{OverRate, Rates};
