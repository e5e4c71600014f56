//! An HTTP/1.1 server that records its requests and answers as a test tells it to.

use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::os::fd::OwnedFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle};

use rustix::net::{Shutdown, shutdown};
use rustls::ServerConfig;
use serde_json::json;
use tempfile::TempDir;

use super::{Latch, Reply, Request, Wire, eventually, free_port};

/// Until told otherwise it answers 200 `{"ok":true}`.
pub struct Backend {
    address: Address,
    shared: Arc<Shared>,
    acceptor: Option<JoinHandle<()>>,
}

/// Starting and stopping.
impl Backend {
    pub fn start() -> Self {
        Self::start_on(Ipv4Addr::LOCALHOST.into())
    }

    pub fn start_on(loopback: IpAddr) -> Self {
        Self::new(Address::Tcp((loopback, free_port()).into()), None)
    }

    pub fn start_tls(config: Arc<ServerConfig>) -> Self {
        Self::new(Address::Tcp((Ipv4Addr::LOCALHOST, free_port()).into()), Some(config))
    }

    pub fn start_unix() -> Self {
        Self::new(Address::Unix(TempDir::new().unwrap()), None)
    }

    fn new(address: Address, tls: Option<Arc<ServerConfig>>) -> Self {
        let shared = Shared {
            tls,
            script: Mutex::new(Script::Answer(Arc::new(|_| Reply::json(json!({"ok": true}))))),
            requests: Mutex::default(),
            connections: Mutex::default(),
            stopping: AtomicBool::new(false),
        };
        let mut backend = Self { address, shared: Arc::new(shared), acceptor: None };
        backend.resume();
        backend
    }

    /// Stops listening, and closes every connection.
    pub fn stop(&mut self) {
        let Some(acceptor) = self.acceptor.take() else { return };
        self.shared.stopping.store(true, Ordering::SeqCst);
        self.address.knock();
        acceptor.join().unwrap();
        self.close_connections();
    }

    /// Listens again at the same address, after [`Self::stop`].
    pub fn resume(&mut self) {
        let mut accept = None;
        eventually("the backend's address is free", || {
            accept = self.address.listen().ok();
            accept.is_some()
        });
        let (accept, shared) = (accept.unwrap(), self.shared.clone());
        shared.stopping.store(false, Ordering::SeqCst);
        self.acceptor = Some(thread::spawn(move || {
            loop {
                let accepted = accept();
                if shared.stopping.load(Ordering::SeqCst) {
                    return;
                }
                let Ok(wire) = accepted else { continue };
                shared.connections.lock().unwrap().push(wire.socket());
                let shared = shared.clone();
                thread::spawn(move || shared.serve(wire));
            }
        }));
    }

    pub fn close_connections(&self) {
        for socket in self.shared.connections.lock().unwrap().iter().filter_map(Weak::upgrade) {
            let _ = shutdown(socket, Shutdown::Both);
        }
    }

    /// As `upstream.url` takes it.
    pub fn url(&self) -> String {
        match &self.address {
            Address::Tcp(address) if self.shared.tls.is_some() => format!("https://{address}"),
            Address::Tcp(address) => format!("http://{address}"),
            Address::Unix(folder) => format!("unix:{}", socket_in(folder).display()),
        }
    }
}

/// Scripting. Each call replaces the script before it.
impl Backend {
    /// Gives every request this answer.
    pub fn reply(&self, reply: Reply) {
        self.answer(move |_| reply.clone());
    }

    /// Answers each request once all of it has come.
    pub fn answer(&self, answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) {
        *self.shared.script.lock().unwrap() = Script::Answer(Arc::new(answer));
    }

    /// Answers no request until the latch is opened.
    pub fn hold(&self) -> Latch {
        let latch = Latch::default();
        let held = latch.clone();
        self.answer(move |_| {
            held.wait();
            Reply::empty(200)
        });
        latch
    }

    /// Reads each request, sends these bytes and closes the connection.
    pub fn reply_raw(&self, bytes: impl AsRef<[u8]>) {
        let bytes = bytes.as_ref().to_vec();
        self.take_over(move |mut request, wire| {
            wire.read_body(&mut request.message)?;
            wire.write_all(&bytes)
        });
    }

    /// Hands over the connection after a request's head, which is all that is recorded, and closes it afterwards.
    pub fn take_over(&self, script: impl Fn(Request, &mut Wire) -> io::Result<()> + Send + Sync + 'static) {
        *self.shared.script.lock().unwrap() = Script::TakeOver(Arc::new(script));
    }
}

/// What it saw.
impl Backend {
    pub fn requests(&self) -> Vec<Request> {
        self.shared.requests.lock().unwrap().clone()
    }

    /// How many requests it has got.
    pub fn count(&self) -> usize {
        self.shared.requests.lock().unwrap().len()
    }

    /// Returns the requests, and forgets them.
    pub fn take_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.shared.requests.lock().unwrap())
    }

    #[track_caller]
    pub fn last(&self) -> Request {
        let last = self.shared.requests.lock().unwrap().last().cloned();
        last.expect("the backend got no request")
    }

    /// How many connections it has accepted.
    pub fn connections(&self) -> usize {
        self.shared.connections.lock().unwrap().len()
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        self.stop();
    }
}

type Answer = dyn Fn(&Request) -> Reply + Send + Sync;
type TakeOver = dyn Fn(Request, &mut Wire) -> io::Result<()> + Send + Sync;

#[derive(Clone)]
enum Script {
    Answer(Arc<Answer>),
    TakeOver(Arc<TakeOver>),
}

struct Shared {
    tls: Option<Arc<ServerConfig>>,
    script: Mutex<Script>,
    requests: Mutex<Vec<Request>>,
    connections: Mutex<Vec<Weak<OwnedFd>>>,
    stopping: AtomicBool,
}

impl Shared {
    fn serve(&self, mut wire: Wire) -> io::Result<()> {
        if let Some(config) = &self.tls {
            wire = wire.tls_server(config.clone());
        }
        loop {
            let mut request = wire.request_head()?;
            let script = self.script.lock().unwrap().clone();
            match script {
                Script::Answer(answer) => {
                    wire.read_body(&mut request.message)?;
                    self.requests.lock().unwrap().push(request.clone());
                    wire.send(answer(&request).to_bytes(&request.method));
                }
                Script::TakeOver(script) => {
                    self.requests.lock().unwrap().push(request.clone());
                    return script(request, &mut wire);
                }
            }
        }
    }
}

enum Address {
    Tcp(SocketAddr),
    Unix(TempDir),
}

impl Address {
    /// Returns a function that accepts one connection.
    fn listen(&self) -> io::Result<Box<dyn Fn() -> io::Result<Wire> + Send>> {
        Ok(match self {
            Self::Tcp(address) => {
                let listener = TcpListener::bind(address)?;
                Box::new(move || {
                    let (socket, _) = listener.accept()?;
                    socket.set_nodelay(true)?;
                    Ok(Wire::new(socket))
                })
            }
            Self::Unix(folder) => {
                let _ = std::fs::remove_file(socket_in(folder));
                let listener = UnixListener::bind(socket_in(folder))?;
                Box::new(move || Ok(Wire::new(listener.accept()?.0)))
            }
        })
    }

    /// Wakes the thread that waits for a connection.
    fn knock(&self) {
        match self {
            Self::Tcp(address) => drop(TcpStream::connect(address)),
            Self::Unix(folder) => drop(UnixStream::connect(socket_in(folder))),
        }
    }
}

fn socket_in(folder: &TempDir) -> PathBuf {
    folder.path().join("backend.sock")
}
