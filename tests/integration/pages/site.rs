//! A site with pages, and what the tests of its answers share.

use crate::support::{Backend, Gate, Reply, Response, start};

pub const HTML: &str = "text/html";
/// What browsers accept when they navigate.
pub const NAVIGATION: &str = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";
pub const SCRIPT: &str = "/_sealgate/sealgate.js";

/// sealgate with a `[[page]]` rule for every path.
pub struct Site {
    pub backend: Backend,
    pub gate: Gate,
}

impl Site {
    pub fn new(settings: &str) -> Self {
        let (backend, gate) = start(&format!("page = [{{ path = '/**' }}]\n{settings}"));
        Self { backend, gate }
    }

    pub fn show(&self, reply: Reply) -> Response {
        self.backend.reply(reply);
        self.gate.client().get("/account/page")
    }

    /// The markup that every page gains.
    pub fn tags(&self) -> String {
        self.show(Reply::new(HTML, "<p>")).text().strip_suffix("<p>").unwrap().to_owned()
    }

    /// The script's address, as pages have it.
    pub fn script_address(&self) -> String {
        self.tags().split('"').nth(1).unwrap().to_owned()
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    read_all(flate2::read::GzEncoder::new(bytes, flate2::Compression::best()))
}

pub fn gunzip(bytes: &[u8]) -> Vec<u8> {
    read_all(flate2::read::GzDecoder::new(bytes))
}

fn read_all(mut reader: impl std::io::Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}
