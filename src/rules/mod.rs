//! Which rules apply to a request, and what a password's name is. Reading rules from settings is in `config`.

mod glob;
pub mod names;
pub mod presets;
pub mod request_path;
mod route;
mod rule;
mod set;

#[cfg(test)]
pub use glob::GlobSet;
pub use glob::{Glob, Segment};
pub use route::Route;
pub use rule::{DecryptRule, InjectRule, Mode, Scope, is_trace};
pub use set::Rules;
