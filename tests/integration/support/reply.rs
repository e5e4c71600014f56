//! What a test's backend answers.

use serde_json::Value;

use super::{JSON, Message, chunk};

#[derive(Clone)]
pub struct Reply {
    status: u16,
    message: Message,
    chunk_size: Option<usize>,
}

impl Reply {
    /// With no headers and an empty body.
    pub fn empty(status: u16) -> Self {
        Self { status, message: Message::default(), chunk_size: None }
    }

    /// With status 200.
    pub fn new(content_type: &str, body: impl AsRef<[u8]>) -> Self {
        let mut reply = Self::empty(200).header("Content-Type", content_type);
        reply.message.body = body.as_ref().into();
        reply
    }

    pub fn json(body: Value) -> Self {
        Self::new(JSON, body.to_string())
    }

    pub fn status(self, status: u16) -> Self {
        Self { status, ..self }
    }

    /// Adds a line.
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.message.headers.push((name.into(), value.into()));
        self
    }

    /// Sends the body in chunks of `size` bytes, in place of a length.
    pub fn chunked(self, size: usize) -> Self {
        Self { chunk_size: Some(size), ..self }
    }

    /// As it is sent in answer to a request with `method`.
    pub fn to_bytes(&self, method: &str) -> Vec<u8> {
        let mut head = format!("HTTP/1.1 {} Scripted\r\n", self.status);
        head.extend(self.message.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
        let body = &self.message.body;
        let (framing, body) = match self.chunk_size {
            _ if matches!(self.status, 204 | 304) => (String::new(), vec![]),
            Some(size) => {
                ("Transfer-Encoding: chunked\r\n".into(), body.chunks(size).chain([&[][..]]).flat_map(chunk).collect())
            }
            None => (format!("Content-Length: {}\r\n", body.len()), body.clone()),
        };
        [head.as_bytes(), framing.as_bytes(), b"\r\n", if method == "HEAD" { &[] } else { &body }].concat()
    }
}
