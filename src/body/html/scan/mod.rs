//! Finds tags where a browser with JavaScript off finds them, which is not in comments, scripts or attributes.
//!
//! It follows the tokenizer of the HTML standard. It is our own because a full parser reads every tag and keeps a
//! stack of open elements, while almost no byte of a page concerns us and our memory must not grow with the page.

mod foreign;
mod inert;
mod place;
mod scanner;
mod skip;
mod tag;

pub use scanner::{Scanner, Token};
pub use tag::{Attribute, Tag};
