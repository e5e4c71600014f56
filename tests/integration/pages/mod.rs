//! What sealgate does to responses: the script in pages, the challenge in JSON, and the echo guard.

mod caching;
mod detaching;
mod echo;
mod fragments;
mod injecting;
mod json_echoes;
mod json_responses;
mod policy;
mod ranges;
mod rewriting;
mod script;
mod site;
mod unlisted;
