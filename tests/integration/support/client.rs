//! An HTTP/1.1 client with a cookie jar. Each request has a connection of its own.

use std::collections::BTreeMap;
use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpStream};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rustls::ClientConfig;
use serde_json::{Value, json};

use super::{Challenge, JSON, PASSWORD, Response, Wire};

/// Clones share the jar.
#[derive(Clone)]
pub struct Client {
    server: Server,
    tls: Option<Arc<ClientConfig>>,
    headers: Vec<(String, String)>,
    cookies: Arc<Mutex<BTreeMap<String, String>>>,
}

/// Setting up.
impl Client {
    pub fn new(port: u16) -> Self {
        Self::at((Ipv4Addr::LOCALHOST, port).into())
    }

    pub fn at(address: SocketAddr) -> Self {
        Self::of(Server::Tcp(address))
    }

    pub fn unix(socket: impl Into<PathBuf>) -> Self {
        Self::of(Server::Unix(socket.into()))
    }

    fn of(server: Server) -> Self {
        Self { server, tls: None, headers: vec![], cookies: Arc::default() }
    }

    /// A clone that speaks TLS, to a server named `localhost`.
    pub fn with_tls(&self, config: Arc<ClientConfig>) -> Self {
        Self { tls: Some(config), ..self.clone() }
    }

    /// A clone that adds this line to its requests. `Host` and `Cookie` replace the client's own.
    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name.into(), value.into()));
        client
    }

    /// A clone that talks to another port, as when a load balancer picks another replica.
    pub fn with_port(&self, port: u16) -> Self {
        Self { server: Server::Tcp((Ipv4Addr::LOCALHOST, port).into()), ..self.clone() }
    }

    pub fn cookie(&self, name: &str) -> Option<String> {
        self.cookies.lock().unwrap().get(name).cloned()
    }
}

/// The wire format.
impl Client {
    #[track_caller]
    pub fn challenge(&self) -> Challenge {
        self.get("/_sealgate/challenge").challenge()
    }

    /// Posts `password`, an envelope or not, to `/login` in a JSON body.
    #[track_caller]
    pub fn send_password(&self, password: impl Into<Value>) -> Response {
        self.post_json("/login", &json!({"username": "alice", "password": password.into()}))
    }

    /// A JSON body for `/login` with a fresh envelope that needs no cookie.
    #[track_caller]
    pub fn login_body(&self) -> String {
        json!({"password": self.challenge().seal_named(PASSWORD)}).to_string()
    }

    /// Fetches a challenge, seals [`PASSWORD`] and sends it.
    #[track_caller]
    pub fn login(&self) -> Response {
        self.send_password(self.challenge().seal(PASSWORD))
    }
}

/// HTTP.
impl Client {
    #[track_caller]
    pub fn get(&self, target: &str) -> Response {
        self.request("GET", target, b"")
    }

    #[track_caller]
    pub fn post(&self, target: &str, content_type: &str, body: impl AsRef<[u8]>) -> Response {
        self.with_header("Content-Type", content_type).request("POST", target, body)
    }

    #[track_caller]
    pub fn post_json(&self, target: &str, body: &Value) -> Response {
        self.post(target, JSON, body.to_string())
    }

    #[track_caller]
    pub fn request(&self, method: &str, target: &str, body: impl AsRef<[u8]>) -> Response {
        self.try_request(method, target, body).expect("no complete response")
    }

    pub fn try_request(&self, method: &str, target: &str, body: impl AsRef<[u8]>) -> io::Result<Response> {
        let body = body.as_ref();
        let has_length = !body.is_empty() || matches!(method, "POST" | "PUT" | "PATCH");
        let client = if has_length { &self.with_header("Content-Length", &body.len().to_string()) } else { self };
        let mut wire = self.try_connect()?;
        wire.send([client.head(method, target).as_bytes(), body].concat());
        let response = if method == "HEAD" { wire.response_head() } else { wire.try_response() }?;
        for line in response.header_lines("set-cookie") {
            if let Some((name, value)) = line.split(';').next().and_then(|pair| pair.split_once('=')) {
                self.cookies.lock().unwrap().insert(name.into(), value.into());
            }
        }
        Ok(response)
    }

    /// Connects and sends the head of a POST whose JSON body the caller sends, or not.
    #[track_caller]
    pub fn begin_json(&self, target: &str, length: usize) -> Wire {
        self.with_header("Content-Type", JSON).with_header("Content-Length", &length.to_string()).begin("POST", target)
    }

    /// Connects and sends a request's head with no framing of its own: the body and the answer are the caller's.
    #[track_caller]
    pub fn begin(&self, method: &str, target: &str) -> Wire {
        let mut wire = self.connect();
        wire.send(self.head(method, target));
        wire
    }

    /// The head that this client would send, up to and including the empty line.
    pub fn head(&self, method: &str, target: &str) -> String {
        let jar =
            self.cookies.lock().unwrap().iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>();
        let host = match &self.server {
            Server::Tcp(address) => address.to_string(),
            Server::Unix(_) => "localhost".into(),
        };
        let mut head = format!("{method} {target} HTTP/1.1\r\n");
        for (name, value) in [("Host", host), ("Cookie", jar.join("; "))] {
            if !value.is_empty() && !self.headers.iter().any(|(given, _)| given.eq_ignore_ascii_case(name)) {
                head += &format!("{name}: {value}\r\n");
            }
        }
        head.extend(self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
        head + "\r\n"
    }

    #[track_caller]
    pub fn connect(&self) -> Wire {
        self.try_connect().expect("cannot connect")
    }

    pub fn try_connect(&self) -> io::Result<Wire> {
        let wire = match &self.server {
            Server::Tcp(address) => {
                let socket = TcpStream::connect(address)?;
                socket.set_nodelay(true)?;
                Wire::new(socket)
            }
            Server::Unix(path) => Wire::new(UnixStream::connect(path)?),
        };
        Ok(match &self.tls {
            Some(config) => wire.tls_client(config.clone()),
            None => wire,
        })
    }
}

#[derive(Clone)]
enum Server {
    Tcp(SocketAddr),
    Unix(PathBuf),
}
