//! The script that pages load: the bundle of the modules in `script/`, with the decrypt rules as its settings.

pub mod settings;

use std::io::Write;

use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::Value;

/// `npm run build` writes this file, and `npm run lint` fails when it is stale.
const BUNDLE: &str = include_str!("sealgate.min.js");

/// The inline script that follows ours. If ours did not load, it stops the page before any of its own can send a
/// password. It must run in the oldest browser, and have no character that XHTML would take for markup.
///
/// `<plaintext>` turns the rest of the page into text, and unlike `stop()` lets it finish loading. Trusted Types and
/// XHTML forbid writing it. A document that another page has fetched must not stop that page.
///
/// Otherwise the guard removes itself, so that the page's scripts find only their own elements. It does so in a
/// microtask, since jQuery fails if a script that it runs has left its parent.
pub const GUARD: &str = concat!(
    r#"(function(d,m){var s=d.currentScript;"#,
    r#"if((window.sealgate||{}).seal||d.readyState!="loading"){if(s)queueMicrotask(function(){s.remove()})}"#,
    r#"else try{d.write("\x3cp role=alert>"+m+"\x3cplaintext hidden>")}"#,
    r#"catch(e){(d.body=d.createElement("body")).textContent=m;stop()}})(document,"#,
    r#""This page was stopped: the script that encrypts your password did not load. Please reload the page.")"#,
);

/// The script as it is served.
pub struct Script {
    pub text: Bytes,
    pub gzipped: Bytes,
    /// Changes with the text, and so with the rules. It fits into a URL.
    pub version: String,
    /// For an `integrity` attribute.
    pub hash: String,
}

impl Script {
    /// `settings` has the shape of `SETTINGS` in `script/types.d.ts`.
    pub fn new(settings: &Value) -> Self {
        let text = format!("(SETTINGS=>{{\"use strict\";{BUNDLE}}})({settings})\n");
        let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
        // Writing to memory does not fail.
        let gzipped = encoder.write_all(text.as_bytes()).and_then(|()| encoder.finish()).unwrap_or_default();
        let version = BASE64_URL_SAFE_NO_PAD.encode(&digest(&SHA256, text.as_bytes()).as_ref()[..9]);
        Self { hash: hash_of(&text), version, gzipped: gzipped.into(), text: text.into() }
    }
}

/// A script's hash, as a Content-Security-Policy and an `integrity` attribute write it.
pub fn hash_of(script: &str) -> String {
    format!("sha256-{}", BASE64_STANDARD.encode(digest(&SHA256, script.as_bytes())))
}
