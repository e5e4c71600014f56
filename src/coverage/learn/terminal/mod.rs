//! What the user reads on standard error.

mod style;
mod texts;
mod warnings;

pub use texts::{conclusion, finding, greeting, table};
pub use warnings::pass_on_warnings;
