//! Tells where in a request the probe stands, as a rule would name the place, and whether a rule can seal it.

mod body;
mod context;
pub mod head;
mod ids;
mod json;
mod multipart;
mod path;

pub use body::BodyLocator;
pub use context::{Context, Located};
pub use path::{endpoint, without_user};
