//! Where the backend is, and how the link to it is protected.

use std::{fmt, net::IpAddr, path::PathBuf, time::Duration};

use rustls::{ClientConfig, pki_types::ServerName};
use url::{Host, Url};

use super::{reader::Table, server, values};
use crate::tls::{self, Identity};

/// An HTTP server to connect to. It displays as a URL, which has no credentials.
#[derive(Clone, Debug)]
pub struct Endpoint {
    pub address: Address,
    pub tls: Option<EndpointTls>,
    /// How long an unused connection is kept.
    pub idle: Duration,
    /// Whether header names pass as they were written, and not in `Title-Case`.
    pub keeps_header_case: bool,
}

/// This is less than backends keep their connections: gunicorn two seconds, and Node five.
const IDLE: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub enum Address {
    /// An IPv6 host has no brackets.
    Tcp {
        host: String,
        port: u16,
    },
    Unix(PathBuf),
}

#[derive(Clone, Debug)]
pub struct EndpointTls {
    pub server_name: ServerName<'static>,
    pub ca: Option<PathBuf>,
    pub identity: Option<Identity>,
}

impl Endpoint {
    /// The server of an `http` or `https` URL, trusted by the system's roots.
    pub fn of(url: &Url) -> Result<Self, &'static str> {
        if !url.username().is_empty() || url.password().is_some() {
            return Err("take the user and password out of the URL");
        }
        let host = match (url.scheme(), url.host()) {
            ("http" | "https", Some(Host::Ipv6(address))) => address.to_string(),
            ("http" | "https", Some(host)) => host.to_string(),
            _ => return Err(URL_FIX),
        };
        let server_name = (url.scheme() == "https").then(|| ServerName::try_from(host.clone()).map_err(|_| URL_FIX));
        let tls = server_name.transpose()?.map(|server_name| EndpointTls { server_name, ca: None, identity: None });
        Ok(Self::new(Address::Tcp { host, port: url.port_or_known_default().ok_or(URL_FIX)? }, tls))
    }

    fn new(address: Address, tls: Option<EndpointTls>) -> Self {
        Self { address, tls, idle: IDLE, keeps_header_case: false }
    }

    /// A `Host` header for requests that have none of their own.
    pub fn authority(&self) -> String {
        match &self.address {
            Address::Tcp { host, port } => {
                let host = if host.contains(':') { format!("[{host}]") } else { host.clone() };
                if *port == if self.tls.is_some() { 443 } else { 80 } { host } else { format!("{host}:{port}") }
            }
            Address::Unix(_) => "localhost".to_owned(),
        }
    }

    pub(super) fn read(upstream: &Table) -> Option<Self> {
        let mut endpoint = upstream.parse("url", |text| match text.trim().strip_prefix("unix:") {
            Some("") => Err(URL_FIX),
            Some(path) => Ok(Self::new(Address::Unix(upstream.resolve(path)), None)),
            None => Self::parse(text),
        });
        let allows_cleartext = upstream.flag("allow_cleartext").unwrap_or(false);
        if endpoint.as_ref().is_some_and(|endpoint| !endpoint.is_private()) && !allows_cleartext {
            let problem = "would carry opened passwords over the network in clear";
            let fix = "use https, or set upstream.allow_cleartext = true if a mesh encrypts the link";
            upstream.problem("url", format!("{problem}; {fix}"));
        }
        let idle = upstream.parse("idle", values::duration_or_zero).unwrap_or(IDLE);
        let keeps_header_case = upstream.flag("keep_header_case").unwrap_or(false);
        let table = upstream.table("tls");
        let server_name = table.parse("server_name", |name| ServerName::try_from(name.to_owned()));
        let identity = (table.has("cert") | table.has("key")).then(|| server::identity(&table)).flatten();
        let ca = table.path("ca");
        match &mut endpoint.as_mut()?.tls {
            Some(tls) => {
                *tls = EndpointTls { server_name: server_name.unwrap_or(tls.server_name.clone()), ca, identity };
                tls.load().map_err(|cause| table.problem("ca", format!("cannot be used: {cause}"))).ok()?;
            }
            None if table.exists() => upstream.problem("tls", "has no effect; give upstream.url as https://…"),
            None => {}
        }
        Some(Self { idle, keeps_header_case, ..endpoint? })
    }

    fn parse(text: &str) -> Result<Self, &'static str> {
        let url = Url::parse(text).map_err(|_| URL_FIX)?;
        let endpoint = Self::of(&url)?;
        if url.path() != "/" || url.query().is_some() || url.fragment().is_some() {
            return Err("end the URL after its host and port; the backend gets each path as the client sent it");
        }
        Ok(endpoint)
    }

    fn is_private(&self) -> bool {
        let is_loopback =
            |host: &str| host == "localhost" || host.parse::<IpAddr>().is_ok_and(|ip| ip.to_canonical().is_loopback());
        match &self.address {
            Address::Tcp { host, .. } => self.tls.is_some() || is_loopback(host),
            Address::Unix(_) => true,
        }
    }
}

impl EndpointTls {
    /// Reads the files as they are now.
    pub fn load(&self) -> Result<ClientConfig, String> {
        tls::client(self.ca.as_deref(), self.identity.as_ref())
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.address, &self.tls) {
            (Address::Unix(path), _) => write!(f, "unix:{}", path.display()),
            (_, Some(_)) => write!(f, "https://{}", self.authority()),
            (_, None) => write!(f, "http://{}", self.authority()),
        }
    }
}

const URL_FIX: &str =
    "give a URL such as \"http://127.0.0.1:8080\", \"https://iam.internal\" or \"unix:/run/iam.sock\"";
