//! What we add to responses and take out of them: the challenge, the script, and passwords that the backend repeats.

mod challenge;
mod conditions;
mod content;
mod echoes;
mod json;
mod own_routes;
mod page;
mod rewrite;
mod script;

pub use challenge::Issuer;
pub use own_routes::OwnRoute;
pub use rewrite::{PendingRewrite, Rewriting};
