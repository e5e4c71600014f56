//! HTTP messages as they crossed the wire, and bodies to send.

use std::ops::Deref;

use serde_json::Value;

use super::{Challenge, MEMBER};

pub const JSON: &str = "application/json";
pub const FORM: &str = "application/x-www-form-urlencoded";

/// What requests and responses have in common.
#[derive(Clone, Debug, Default)]
pub struct Message {
    /// In order, with names as they were spelt.
    pub headers: Vec<(String, String)>,
    /// Without chunk framing.
    pub body: Vec<u8>,
    pub trailers: Vec<(String, String)>,
}

impl Message {
    /// The first line of that name.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.header_lines(name).first().copied()
    }

    pub fn header_lines(&self, name: &str) -> Vec<&str> {
        self.headers.iter().filter(|(found, _)| found.eq_ignore_ascii_case(name)).map(|(_, value)| &**value).collect()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        match serde_json::from_slice(&self.body) {
            Ok(value) => value,
            Err(error) => panic!("not JSON ({error}): {}", self.text()),
        }
    }

    /// The fields of a URL-encoded body.
    pub fn form(&self) -> Vec<(String, String)> {
        form_urlencoded::parse(&self.body).into_owned().collect()
    }
}

#[derive(Clone, Debug)]
pub struct Request {
    pub method: String,
    /// Path and query.
    pub target: String,
    pub message: Message,
}

#[derive(Clone, Debug)]
pub struct Response {
    pub status: u16,
    pub message: Message,
}

impl Response {
    /// The status, and the code if it is a refusal: `200`, or `400 E2EE_REQUIRED`.
    pub fn outcome(&self) -> String {
        let body: Value = serde_json::from_slice(&self.body).unwrap_or_default();
        match body["errors"][0]["code"].as_str() {
            Some(code) => format!("{} {code}", self.status),
            None => self.status.to_string(),
        }
    }

    /// A refusal's `detail`.
    #[track_caller]
    pub fn detail(&self) -> String {
        self.json()["errors"][0]["detail"].as_str().expect("no refusal").into()
    }

    /// The challenge at the top of the body, or in a refusal's `meta`.
    #[track_caller]
    pub fn challenge(&self) -> Challenge {
        let body = self.json();
        Challenge::within(if body.get(MEMBER).is_some() { &body } else { body.get("meta").unwrap_or(&body) })
    }
}

impl Deref for Request {
    type Target = Message;

    fn deref(&self) -> &Message {
        &self.message
    }
}

impl Deref for Response {
    type Target = Message;

    fn deref(&self) -> &Message {
        &self.message
    }
}

/// A URL-encoded body.
pub fn form(fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
}

/// A multipart body. Each part is what follows `form-data; ` in its head, and its content.
pub fn multipart(boundary: &str, parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut body = Vec::new();
    for (head, content) in parts {
        body.extend(format!("--{boundary}\r\nContent-Disposition: form-data; {head}\r\n\r\n").bytes());
        body.extend([content, &b"\r\n"[..]].concat());
    }
    body.extend(format!("--{boundary}--\r\n").bytes());
    body
}

/// One chunk of a chunked body. An empty one ends it.
pub fn chunk(data: impl AsRef<[u8]>) -> Vec<u8> {
    let data = data.as_ref();
    [format!("{:x}\r\n", data.len()).as_bytes(), data, b"\r\n"].concat()
}
