//! One session of `sealgate learn` before a backend.

use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use figment::providers::{Format, Toml};
use serde_json::Value;

use crate::support::{Backend, Client, Gate, Signal, sealgate};

/// The probe, and then what no output may show.
pub const TYPED: &str = "SealProbe7f3a ä&";
pub const SECRET: &str = "7f3a";

pub struct Lesson {
    pub backend: Backend,
    pub gate: Gate,
}

pub struct Learnt {
    pub status: i32,
    pub toml: String,
    pub terminal: String,
}

impl Lesson {
    /// With no settings but the backend's address.
    pub fn without_rules() -> Self {
        Self::with_flags(&[])
    }

    pub fn with_flags(flags: &[&str]) -> Self {
        let backend = Backend::start();
        let mut gate = Gate::new("", "");
        let mut command =
            sealgate(&["learn", "--upstream", &backend.url(), "--listen", &format!("127.0.0.1:{}", gate.port)]);
        gate.launch_as(command.args(flags).arg("--output").arg(gate.path("learnt.toml")));
        Self { backend, gate }.ready()
    }

    /// With the usual rules of a [`Gate`], and `settings` over them.
    pub fn with_settings(settings: &str) -> Self {
        let backend = Backend::start();
        let mut gate = Gate::new(&backend.url(), settings);
        gate.launch_as(gate.command(&["learn"]).arg("--output").arg(gate.path("learnt.toml")));
        Self { backend, gate }.ready()
    }

    fn ready(self) -> Self {
        self.gate.wait_for_log(&["Ctrl-C"]);
        self
    }

    pub fn client(&self) -> Client {
        self.gate.client()
    }

    /// A client that has opened the page at `path` as a browser does, and whose next requests come from that page.
    pub fn browser_at(&self, path: &str) -> Client {
        let browser = self.client().with_header("User-Agent", "Mozilla/5.0");
        browser.with_header("Sec-Fetch-Mode", "navigate").get(path);
        browser.with_header("Referer", &format!("{}{path}", self.gate.url()))
    }

    /// Sends a typed probe, sealed, as the usual rules want it.
    pub fn log_in_sealed(&self) {
        let client = self.client();
        assert_eq!(client.send_password(client.challenge().seal(TYPED)).outcome(), "200");
    }

    /// Presses Ctrl-C, and asserts that nothing shows a value.
    #[track_caller]
    pub fn end(&mut self) -> Learnt {
        self.gate.signal(Signal::INT);
        let status = self.gate.wait().code().unwrap();
        let (toml, terminal) = (fs::read_to_string(self.gate.path("learnt.toml")).unwrap(), self.gate.log());
        for output in [&toml, &terminal] {
            assert!(!output.contains(SECRET) && !output.contains('\u{1b}'), "{output}");
        }
        Learnt { status, toml, terminal }
    }

    /// Runs `serve` with what was written, as it is.
    pub fn serve(&self, learnt: &Learnt) -> Gate {
        let gate = Gate::new("", "");
        gate.write("sealgate.toml", &learnt.toml);
        let addresses = [gate.port, gate.admin_port].map(|port| format!("127.0.0.1:{port}"));
        gate.with_env("SEALGATE_SERVER__LISTEN", &addresses[0])
            .with_env("SEALGATE_ADMIN__LISTEN", &addresses[1])
            .start()
    }
}

impl Learnt {
    pub fn settings(&self) -> Value {
        Toml::from_str(&self.toml).unwrap()
    }

    /// Asserts that the session is no proof, and that a comment has each of `texts`.
    #[track_caller]
    pub fn remarks(&self, texts: &[&str]) {
        let comments = self.toml.lines().filter_map(|line| line.strip_prefix('#')).collect::<String>();
        for text in texts {
            assert!(comments.contains(text), "no {text:?} in:\n{}", self.toml);
        }
        assert_eq!(self.status, 1, "{}", self.terminal);
    }
}

pub fn with_basic(client: &Client, password: &str) -> Client {
    client.with_header("Authorization", &format!("Basic {}", BASE64_STANDARD.encode(format!("bob:{password}"))))
}
