//! One connection, with HTTP/1 read by hand so that tests see what was really sent.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::sync::{Arc, Weak};

use rustix::net::sockopt::{Timeout, set_socket_timeout};
use rustix::net::{Shutdown, shutdown};
use rustls::{ClientConfig, ClientConnection, ServerConfig, ServerConnection, StreamOwned};

use super::{Message, PATIENCE, Request, Response};

pub struct Wire {
    stream: BufReader<Box<dyn Stream>>,
    socket: Arc<OwnedFd>,
}

impl Wire {
    /// Over a TCP or Unix socket.
    pub fn new(socket: impl Into<OwnedFd>) -> Self {
        let socket = Arc::new(socket.into());
        for direction in [Timeout::Recv, Timeout::Send] {
            set_socket_timeout(&socket, direction, Some(PATIENCE)).unwrap();
        }
        Self { stream: BufReader::new(Box::new(Socket(socket.clone()))), socket }
    }

    pub fn tls_client(self, config: Arc<ClientConfig>) -> Self {
        let connection = ClientConnection::new(config, "localhost".try_into().unwrap()).unwrap();
        self.layered(|stream| StreamOwned::new(connection, stream))
    }

    pub fn tls_server(self, config: Arc<ServerConfig>) -> Self {
        self.layered(|stream| StreamOwned::new(ServerConnection::new(config).unwrap(), stream))
    }

    fn layered<S: Stream + 'static>(self, layer: impl FnOnce(Box<dyn Stream>) -> S) -> Self {
        Self { stream: BufReader::new(Box::new(layer(self.stream.into_inner()))), socket: self.socket }
    }

    /// Lets another thread shut the connection down.
    pub(super) fn socket(&self) -> Weak<OwnedFd> {
        Arc::downgrade(&self.socket)
    }

    /// Sends what the peer takes. One that has hung up shows in the next read, after any answer that it gave.
    pub fn send(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        let _ = self.write_all(bytes.as_ref()).and_then(|()| self.flush());
        self
    }

    /// Says that nothing more will be sent, and goes on reading.
    pub fn half_close(&mut self) -> &mut Self {
        shutdown(&self.socket, Shutdown::Write).unwrap();
        self
    }

    /// A whole response.
    #[track_caller]
    pub fn response(&mut self) -> Response {
        self.try_response().expect("no complete response")
    }

    pub fn try_response(&mut self) -> io::Result<Response> {
        let mut response = self.response_head()?;
        if !matches!(response.status, 100..200 | 204 | 304) && !self.read_body(&mut response.message)? {
            self.read_to_end(&mut response.message.body)?;
        }
        Ok(response)
    }

    pub fn response_head(&mut self) -> io::Result<Response> {
        let line = self.line()?;
        let status = line.strip_prefix("HTTP/1.").and_then(|rest| rest.get(2..5)?.parse().ok());
        Ok(Response { status: status.ok_or(ErrorKind::InvalidData)?, message: self.head()? })
    }

    pub fn request_head(&mut self) -> io::Result<Request> {
        let line = self.line()?;
        let [method, target, _version] = line.split(' ').collect::<Vec<_>>()[..] else {
            return Err(ErrorKind::InvalidData.into());
        };
        Ok(Request { method: method.into(), target: target.into(), message: self.head()? })
    }

    /// Reads the body that the head of `message` announces, and says whether it announces one.
    pub fn read_body(&mut self, message: &mut Message) -> io::Result<bool> {
        if message.header("transfer-encoding").is_some() {
            while let Some(chunk) = self.chunk()? {
                message.body.extend(chunk);
            }
            message.trailers = self.head()?.headers;
        } else if let Some(length) = message.header("content-length") {
            message.body = self.exactly(length.parse().map_err(io::Error::other)?)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The next chunk of a chunked body, or `None` at its end.
    pub fn chunk(&mut self) -> io::Result<Option<Vec<u8>>> {
        let length = usize::from_str_radix(&self.line()?, 16).map_err(io::Error::other)?;
        if length == 0 {
            return Ok(None);
        }
        let chunk = self.exactly(length)?;
        self.line()?;
        Ok(Some(chunk))
    }

    pub fn exactly(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// All that comes until the peer closes or resets the connection, which it must.
    #[track_caller]
    pub fn until_closed(&mut self) -> String {
        let mut bytes = Vec::new();
        let error = self.read_to_end(&mut bytes).err().map(|error| error.kind());
        assert!(!matches!(error, Some(ErrorKind::WouldBlock | ErrorKind::TimedOut)), "the connection stays open");
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn head(&mut self) -> io::Result<Message> {
        let mut message = Message::default();
        loop {
            let line = self.line()?;
            if line.is_empty() {
                return Ok(message);
            }
            let (name, value) = line.split_once(':').ok_or(ErrorKind::InvalidData)?;
            message.headers.push((name.into(), value.trim().into()));
        }
    }

    fn line(&mut self) -> io::Result<String> {
        let mut line = Vec::new();
        self.stream.read_until(b'\n', &mut line)?;
        Ok(String::from_utf8_lossy(line.strip_suffix(b"\r\n").ok_or(ErrorKind::UnexpectedEof)?).into_owned())
    }
}

impl Read for Wire {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer)
    }
}

impl Write for Wire {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.get_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.get_mut().flush()
    }
}

trait Stream: Read + Write + Send {}

impl<T: Read + Write + Send> Stream for T {}

struct Socket(Arc<OwnedFd>);

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(rustix::io::retry_on_intr(|| rustix::io::read(&self.0, &mut *buffer))?)
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(rustix::io::retry_on_intr(|| rustix::io::write(&self.0, bytes))?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
