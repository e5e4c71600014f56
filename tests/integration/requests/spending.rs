//! A refused request may have been recorded, so its nonce is spent, however its body was written.

use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compression, read};
use serde_json::json;

use crate::support::{FORM, JSON, PASSWORD, form, multipart, start};

/// A type, further header lines, and how the body is made from an envelope.
type Way = (&'static str, &'static [(&'static str, &'static str)], fn(&str) -> Vec<u8>);

const MULTIPART: &str = "multipart/form-data; boundary=edge";

const WAYS: [Way; 13] = [
    ("text/plain", &[], as_form),
    (JSON, &[], as_form),
    (MULTIPART, &[], as_form),
    (FORM, &[("Content-Type", JSON)], as_form),
    (FORM, &[("Host", "a"), ("Host", "b")], as_form),
    (JSON, &[("Content-Encoding", "gzip")], |envelope| gzip(&as_json(envelope))),
    (JSON, &[], |envelope| gzip(&as_json(envelope))),
    (FORM, &[("Content-Encoding", "gzip")], as_form),
    (FORM, &[("Content-Encoding", "deflate")], |envelope| {
        read_all(read::ZlibEncoder::new(&as_form(envelope)[..], Compression::fast()))
    }),
    ("application/json; charset=utf-16", &[], |envelope| {
        as_json(envelope).iter().flat_map(|&byte| [byte, 0]).collect()
    }),
    ("text/xml", &[], |envelope| format!("<login password=\"{}\"/>", envelope.replace('"', "&quot;")).into()),
    (MULTIPART, &[], |envelope| {
        let head = "name=\"password\"\r\nContent-Transfer-Encoding: base64";
        multipart("edge", &[(head, BASE64_STANDARD.encode(envelope).as_bytes())])
    }),
    (JSON, &[], |envelope| [as_json(envelope), vec![b' '; 2 << 20]].concat()),
];

fn as_form(envelope: &str) -> Vec<u8> {
    form(&[("password", envelope)]).into()
}

fn as_json(envelope: &str) -> Vec<u8> {
    json!({"password": envelope}).to_string().into()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    read_all(read::GzEncoder::new(bytes, Compression::fast()))
}

fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn whether_the_envelope_names_its_nonce_or_the_cookie_does() {
    let (backend, gate) = start("");
    for (position, (content_type, headers, body)) in WAYS.into_iter().enumerate() {
        for is_named in [true, false] {
            let client = gate.client();
            let challenge = client.challenge();
            let envelope = if is_named { challenge.seal_named(PASSWORD) } else { challenge.seal(PASSWORD) };
            // An envelope that names its nonce must die even if the request has no cookie.
            let sender = if is_named { gate.client() } else { client.clone() };
            let sender = headers.iter().fold(sender, |sender, (name, value)| sender.with_header(name, value));
            assert!(sender.post("/login", content_type, body(&envelope)).status >= 400, "way {position}");
            assert_ne!(client.send_password(envelope).status, 200, "way {position}, named: {is_named}");
        }
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_refusal_without_an_envelope_leaves_the_cookies_nonce_open() {
    let (_backend, gate) = start("");
    let client = gate.client();
    let envelope = client.challenge().seal(PASSWORD);
    assert_eq!(client.post("/login", "text/plain", "password=clear").status, 415);
    assert_eq!(client.send_password(envelope).outcome(), "200");
}
