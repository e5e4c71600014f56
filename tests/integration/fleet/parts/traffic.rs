//! Steady logins through a load balancer, each with a password of its own, and an audit of what became of them.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, RwLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::NO_STORE;
use crate::support::{Backend, Client, Gate, Response, eventually};

pub struct Traffic {
    shared: Arc<Shared>,
    users: Vec<JoinHandle<()>>,
}

const USERS: usize = 3;
/// Bounds a run that nobody stops.
const MOST_LOGINS: usize = 20_000;

#[derive(Default)]
struct Shared {
    ports: RwLock<Vec<u16>>,
    started: AtomicUsize,
    logins: Mutex<Vec<Login>>,
    stopping: AtomicBool,
}

struct Login {
    password: String,
    /// With the client that has its cookie. `None` if there was no challenge.
    envelope: Option<(Client, String)>,
    outcome: String,
}

impl Traffic {
    /// Returns once logins succeed.
    pub fn start(gates: &[Gate]) -> Self {
        let shared = Arc::new(Shared::default());
        shared.ports.write().unwrap().extend(gates.iter().map(|gate| gate.port));
        let users = (0..USERS).map(|_| shared.clone()).map(|shared| thread::spawn(move || shared.log_in_steadily()));
        let traffic = Self { users: users.collect(), shared };
        traffic.wait_until_steady();
        traffic
    }

    /// Sends all later requests to these, as an ingress does with the pods that are ready.
    pub fn route_to(&self, gates: &[&Gate]) {
        *self.shared.ports.write().unwrap() = gates.iter().map(|gate| gate.port).collect();
    }

    /// Waits for twelve new logins in a row to succeed.
    #[track_caller]
    pub fn wait_until_steady(&self) {
        self.wait("logins succeed", |new| {
            new.len() >= 12 && new.iter().rev().take(12).all(|login| login.outcome == "200")
        });
    }

    /// Waits for a new login to end like this.
    #[track_caller]
    pub fn wait_for(&self, outcome: &str) {
        self.wait(&format!("a login ends in {outcome}"), |new| new.iter().any(|login| login.outcome == outcome));
    }

    #[track_caller]
    fn wait(&self, what: &str, condition: impl Fn(&[Login]) -> bool) {
        let before = self.shared.logins.lock().unwrap().len();
        eventually(what, || {
            assert!(!self.users.iter().any(JoinHandle::is_finished), "a user got no proper answer");
            condition(&self.shared.logins.lock().unwrap()[before..])
        });
    }

    /// Asserts that service is back, that each failure was one of `refusals`, and that no envelope has reached the
    /// backend unopened or twice, even after all of them were sent again.
    #[track_caller]
    pub fn finish(mut self, backend: &Backend, refusals: &[&str]) {
        self.wait_until_steady();
        self.shared.stopping.store(true, SeqCst);
        self.users.drain(..).for_each(|user| user.join().unwrap());
        let logins = self.shared.logins.lock().unwrap();
        for Login { outcome, envelope, .. } in logins.iter() {
            assert!(outcome == "200" || refusals.contains(&outcome.as_str()), "a login ended in {outcome}");
            let Some((client, envelope)) = envelope else { continue };
            let again =
                client.with_port(self.shared.ports.read().unwrap()[0]).send_password(envelope.as_str()).outcome();
            assert!(outcome != "200" || again != "200", "an envelope opened twice");
            // Only a store that was away may have failed to spend a refused envelope's nonce.
            assert!(again != "200" || refusals.contains(&NO_STORE), "an envelope outlived {outcome}");
        }
        let mut arrived = BTreeSet::new();
        for request in backend.requests().iter().filter(|request| request.method == "POST") {
            let password = request.json()["password"].as_str().unwrap().to_owned();
            assert!(logins.iter().any(|login| login.password == password), "the backend got {password}");
            assert!(arrived.insert(password), "a password arrived twice");
        }
        assert!(logins.iter().all(|login| login.outcome != "200" || arrived.contains(&login.password)));
    }
}

impl Drop for Traffic {
    fn drop(&mut self) {
        self.shared.stopping.store(true, SeqCst);
    }
}

impl Shared {
    fn log_in_steadily(&self) {
        while !self.stopping.load(SeqCst) {
            let number = self.started.fetch_add(1, SeqCst);
            assert!(number < MOST_LOGINS);
            let login = self.log_in(number);
            self.logins.lock().unwrap().push(login);
            thread::sleep(Duration::from_millis(40));
        }
    }

    /// The challenge comes from one replica, and the envelope goes to the next. Every other one names its nonce.
    fn log_in(&self, number: usize) -> Login {
        let (client, password) = (Client::new(0), format!("steady-{number}"));
        let answer = self.send(&client, number / 2, |client| client.get("/_sealgate/challenge"));
        if answer.status != 200 {
            return Login { password, envelope: None, outcome: answer.outcome() };
        }
        let challenge = answer.challenge();
        let envelope =
            if number.is_multiple_of(2) { challenge.seal_named(&password) } else { challenge.seal(&password) };
        let outcome = self.send(&client, number / 2 + 1, |client| client.send_password(envelope.as_str())).outcome();
        Login { password, envelope: Some((client, envelope)), outcome }
    }

    fn send(&self, client: &Client, turn: usize, request: impl FnOnce(Client) -> Response) -> Response {
        let ports = self.ports.read().unwrap();
        request(client.with_port(ports[turn % ports.len()]))
    }
}
