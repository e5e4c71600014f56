//! Opens connections to one HTTP server: over TCP, TLS or a Unix socket.

use std::{io, path::PathBuf, sync::Arc, time::Duration};

use arc_swap::ArcSwapOption;
use http::HeaderValue;
use hyper::client::conn::http1;
use hyper_util::rt::TokioIo;
use rustls::ClientConfig;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::{TcpStream, UnixStream},
    time::timeout,
};
use tokio_rustls::TlsConnector;

use super::{allowance::Allowance, early_answer::ReadsToTheEnd};
use crate::{
    config::{Address, Endpoint},
    proxy::message::{body::Body, gather::Gathering, headers::MOST_HEADERS},
    tls::Identity,
};

pub type Sender = http1::SendRequest<Body>;

/// All workers share one.
pub struct Connector {
    /// The `Host` of requests that have none.
    pub authority: HeaderValue,
    pub(super) endpoint: Endpoint,
    pub(super) allowance: Allowance,
    tls: ArcSwapOption<ClientConfig>,
}

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

/// This leaves time for a lost SYN to be sent again three times.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

impl Connector {
    pub fn new(endpoint: Endpoint) -> Result<Self, String> {
        let authority = endpoint.authority().try_into().map_err(|_| "the host is not valid in a header".to_owned())?;
        let connector = Self { authority, endpoint, allowance: Allowance::default(), tls: ArcSwapOption::empty() };
        connector.load_certificates().map(|()| connector)
    }

    pub fn certificate_files(&self) -> Vec<PathBuf> {
        let tls = self.endpoint.tls.iter();
        tls.flat_map(|tls| tls.identity.iter().flat_map(Identity::files).chain(tls.ca.clone())).collect()
    }

    /// Reads the certificates anew, for the connections that are opened from now on.
    pub fn load_certificates(&self) -> Result<(), String> {
        self.tls.store(self.endpoint.tls.as_ref().map(|tls| tls.load()).transpose()?.map(Arc::new));
        Ok(())
    }

    /// The connection runs as a local task, until its sender is dropped. The error is for the operator.
    pub async fn connect(&self) -> Result<Sender, String> {
        let failed = |cause: &dyn std::fmt::Display| format!("cannot connect to {}: {cause}", self.endpoint);
        let stream = timeout(CONNECT_TIMEOUT, self.open()).await.map_err(|_| failed(&"timed out"))?;
        let (sender, connection) = http1::Builder::new()
            .title_case_headers(true)
            .preserve_header_case(self.endpoint.keeps_header_case)
            // Old backends write these, and RFC 9112 tells a proxy to mend them.
            .allow_spaces_after_header_name_in_responses(true)
            .allow_obsolete_multiline_headers_in_responses(true)
            // This is the most that a response's head may take, and that is buffered in each direction.
            .max_buf_size(256 << 10)
            .max_headers(MOST_HEADERS)
            .handshake(TokioIo::new(stream.map_err(|error| failed(&error))?))
            .await
            .map_err(|error| failed(&error))?;
        // Its errors reach us through the request or the body that they concern.
        tokio::task::spawn_local(connection.with_upgrades());
        Ok(sender)
    }

    async fn open(&self) -> io::Result<Box<dyn Stream>> {
        let tcp = match &self.endpoint.address {
            Address::Unix(path) => {
                return Ok(Box::new(ReadsToTheEnd::new(Gathering(UnixStream::connect(path).await?))));
            }
            Address::Tcp { host, port } => TcpStream::connect((host.as_str(), *port)).await?,
        };
        tcp.set_nodelay(true)?;
        let Some(tls) = &self.endpoint.tls else { return Ok(Box::new(ReadsToTheEnd::new(Gathering(tcp)))) };
        let config = self.tls.load_full().ok_or_else(|| io::Error::other("no certificates are loaded"))?;
        Ok(Box::new(TlsConnector::from(config).connect(tls.server_name.clone(), ReadsToTheEnd::new(tcp)).await?))
    }
}
