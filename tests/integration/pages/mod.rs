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
mod unlisted;

use crate::support::{Backend, Gate, Reply, Response, start};

const HTML: &str = "text/html";
/// What browsers accept when they navigate.
const NAVIGATION: &str = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";
const SCRIPT: &str = "/_sealgate/sealgate.js";

/// sealgate with a `[[page]]` rule for every path.
struct Site {
    backend: Backend,
    gate: Gate,
}

impl Site {
    fn new(settings: &str) -> Self {
        let (backend, gate) = start(&format!("page = [{{ path = '/**' }}]\n{settings}"));
        Self { backend, gate }
    }

    fn show(&self, reply: Reply) -> Response {
        self.backend.reply(reply);
        self.gate.client().get("/account/page")
    }

    /// The markup that every page gains.
    fn tags(&self) -> String {
        self.show(Reply::new(HTML, "<p>")).text().strip_suffix("<p>").unwrap().to_owned()
    }

    /// The script's address, as pages have it.
    fn script_address(&self) -> String {
        self.tags().split('"').nth(1).unwrap().to_owned()
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    read_all(flate2::read::GzEncoder::new(bytes, flate2::Compression::best()))
}

fn gunzip(bytes: &[u8]) -> Vec<u8> {
    read_all(flate2::read::GzDecoder::new(bytes))
}

fn read_all(mut reader: impl std::io::Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}
