//! Blocking HTTP/1.1 with `Content-Length` bodies. A thread sleeps to within 0.1 ms; tokio's timers have 1 ms steps.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use crate::Result;

const PATIENCE: Duration = Duration::from_secs(30);

pub struct Connection(BufReader<TcpStream>);

pub struct Message {
    pub head: String,
    pub body: Vec<u8>,
}

/// A POST of JSON if there is a body, otherwise a GET.
pub fn request(path: &str, headers: &[String], body: Option<&str>) -> Vec<u8> {
    let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
    let rest = format!("{path} HTTP/1.1\r\nHost: localhost\r\n{headers}");
    match body {
        Some(body) => {
            format!("POST {rest}Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}", body.len())
        }
        None => format!("GET {rest}\r\n"),
    }
    .into_bytes()
}

impl Connection {
    pub fn new(stream: TcpStream) -> Result<Self> {
        stream.set_nodelay(true)?;
        Ok(Self(BufReader::new(stream)))
    }

    pub fn to(address: SocketAddr) -> Result<Self> {
        let stream = TcpStream::connect(address)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        Self::new(stream)
    }

    /// The body of the answer, which must have status 200.
    pub fn call(&mut self, request: &[u8]) -> Result<Vec<u8>> {
        self.send(request)?;
        let Message { head, body } = self.receive()?.ok_or("the server closed the connection")?;
        if !head.starts_with("HTTP/1.1 200 ") {
            return Err(format!("expected status 200, got:\n{head}{}", String::from_utf8_lossy(&body)).into());
        }
        Ok(body)
    }

    pub fn send(&mut self, message: &[u8]) -> Result<()> {
        Ok(self.0.get_mut().write_all(message)?)
    }

    /// `None` once the peer has closed the connection.
    pub fn receive(&mut self) -> Result<Option<Message>> {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            if self.0.read_line(&mut head)? == 0 {
                return Ok(None);
            }
        }
        let mut message = Message { head, body: Vec::new() };
        let length = message.header("content-length").ok_or("a message has no Content-Length")?.parse()?;
        message.body.resize(length, 0);
        self.0.read_exact(&mut message.body)?;
        Ok(Some(message))
    }
}

impl Message {
    pub fn header(&self, wanted: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(':'));
        headers.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value.trim())
    }
}
