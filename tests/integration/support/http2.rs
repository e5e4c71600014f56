//! An HTTP/2 client on one connection.

use std::net::Ipv4Addr;
use std::sync::{LazyLock, Once};
use std::thread;

use bytes::Bytes;
use h2::client::{ResponseFuture, SendRequest};
use http::HeaderMap;
use rustls::ClientConfig;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::runtime::{Builder, Runtime};
use tokio_rustls::TlsConnector;

use super::{Message, PATIENCE, Response};

/// Its requests are for the authority `login.test`.
pub struct Http2 {
    sender: SendRequest<Bytes>,
    scheme: &'static str,
    runtime: &'static Runtime,
}

impl Http2 {
    /// With prior knowledge.
    pub fn in_clear(port: u16) -> Self {
        let runtime = runtime();
        let sender = runtime.block_on(async { handshake(connect(port).await).await });
        Self { sender, scheme: "http", runtime }
    }

    /// Asserts that ALPN picks HTTP/2.
    pub fn over_tls(port: u16, config: &ClientConfig) -> Self {
        let (runtime, mut config) = (runtime(), config.clone());
        config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
        let sender = runtime.block_on(async {
            let connector = TlsConnector::from(std::sync::Arc::new(config));
            let stream = connector.connect("localhost".try_into().unwrap(), connect(port).await).await.unwrap();
            assert_eq!(stream.get_ref().1.alpn_protocol(), Some(&b"h2"[..]));
            handshake(stream).await
        });
        Self { sender, scheme: "https", runtime }
    }

    /// An error is a reset stream or a closed connection.
    pub fn request(
        &self,
        method: &str,
        target: &str,
        headers: &[(&str, &str)],
        body: &str,
    ) -> Result<Response, h2::Error> {
        let (response, mut stream) = self.open(method, target, headers, body.is_empty())?;
        if !body.is_empty() {
            // A refusal may have come first, and ended the stream.
            let _ = stream.send_data(Bytes::copy_from_slice(body.as_bytes()), true);
        }
        self.response(response)
    }

    /// Sends a request's head, and leaves its body to the caller unless it is `complete`.
    pub fn open(
        &self,
        method: &str,
        target: &str,
        headers: &[(&str, &str)],
        complete: bool,
    ) -> Result<(ResponseFuture, h2::SendStream<Bytes>), h2::Error> {
        let request = http::Request::builder().method(method).uri(format!("{}://login.test{target}", self.scheme));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        self.runtime.block_on(self.sender.clone().ready())?.send_request(request.body(()).unwrap(), complete)
    }

    pub fn response(&self, response: ResponseFuture) -> Result<Response, h2::Error> {
        let read = async {
            let (head, mut stream) = response.await?.into_parts();
            let mut message = Message { headers: lines(&head.headers), ..Message::default() };
            while let Some(data) = stream.data().await.transpose()? {
                stream.flow_control().release_capacity(data.len())?;
                message.body.extend(data);
            }
            message.trailers = lines(&stream.trailers().await?.unwrap_or_default());
            Ok(Response { status: head.status.as_u16(), message })
        };
        self.runtime.block_on(async { tokio::time::timeout(PATIENCE, read).await.expect("no response") })
    }
}

fn runtime() -> &'static Runtime {
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Builder::new_current_thread().enable_all().build().unwrap());
    static DRIVER: Once = Once::new();
    // Connections go on between a test's calls.
    DRIVER.call_once(|| drop(thread::spawn(|| RUNTIME.block_on(std::future::pending::<()>()))));
    &RUNTIME
}

async fn connect(port: u16) -> TcpStream {
    TcpStream::connect((Ipv4Addr::LOCALHOST, port)).await.unwrap()
}

async fn handshake(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static) -> SendRequest<Bytes> {
    let (sender, connection) = h2::client::handshake(stream).await.unwrap();
    tokio::spawn(connection);
    sender
}

fn lines(headers: &HeaderMap) -> Vec<(String, String)> {
    headers.iter().map(|(name, value)| (name.to_string(), value.to_str().unwrap().into())).collect()
}
