//! The rewriter alone, in chunks of every size.

mod echoes;
mod examples;
mod login_page;
mod properties;
