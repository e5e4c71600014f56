//! What the user reads on standard error.

mod console;
mod texts;
mod warnings;

pub use console::Console;
pub use texts::{conclusion, finding, greeting, table};
pub use warnings::pass_on_warnings;
