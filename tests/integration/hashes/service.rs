//! The hash service as these tests start and call it.

use std::{fs, process::Command};

use serde_json::{Value, json};

use crate::support::{Client, Finished, Gate, Kms, Response, free_port, project_file, run};

pub const PASSWORD: &str = "pässwörd 🔐 密码";

/// Costs that a busy machine can pay hundreds of times.
pub const CHEAP: &str = "hashes.function = 'pbkdf2-sha256'\nhashes.cost.iterations = 1000\n";

pub const KEY_FILE: &str = "hashes.provider = 'file'\nhashes.path = 'first.key'\n";

/// A sealgate with no proxy. `first.key` and `second.key` lie beside its settings.
pub struct Service {
    pub gate: Gate,
    pub port: u16,
}

impl Service {
    /// Starts nothing.
    pub fn new(settings: &str) -> Self {
        let gate = Gate::new("", "").with_file("first.key", [1; 32]).with_file("second.key", [2; 32]);
        let service = Self { gate, port: free_port() };
        service.configure(settings);
        service
    }

    #[track_caller]
    pub fn start(settings: &str) -> Self {
        let mut service = Self::new(settings);
        service.gate.restart();
        service
    }

    #[track_caller]
    pub fn with_key_file() -> Self {
        Self::start(&format!("{KEY_FILE}{CHEAP}"))
    }

    #[track_caller]
    pub fn with_kms(kms: &Kms) -> Self {
        Self::start(&kms_settings(&kms.server.url()))
    }

    #[track_caller]
    pub fn restart_with(&mut self, settings: &str) {
        self.configure(settings);
        self.gate.restart();
    }

    fn configure(&self, settings: &str) {
        self.gate
            .configure(&format!("decrypt = []\ninject = []\nhashes.listen = '127.0.0.1:{}'\n{settings}", self.port));
    }

    pub fn client(&self) -> Client {
        Client::new(self.port)
    }

    pub fn try_hash(&self, password: &str, subject: Option<&str>) -> Response {
        self.client().post_json("/v1/hash", &json!({"password": password, "subject": subject}))
    }

    #[track_caller]
    pub fn hash(&self, password: &str, subject: Option<&str>) -> String {
        let response = self.try_hash(password, subject);
        assert_eq!(response.status, 200, "{}", response.text());
        response.json()["hash"].as_str().unwrap().into()
    }

    pub fn verify(&self, password: &str, hash: &str, subject: Option<&str>) -> Response {
        self.client().post_json("/v1/verify", &json!({"password": password, "hash": hash, "subject": subject}))
    }

    /// `valid`, `invalid`, `rehash`, or a refusal's status and code.
    pub fn verdict(&self, password: &str, hash: &str, subject: Option<&str>) -> String {
        let response = self.verify(password, hash, subject);
        match response.json() {
            answer if answer == json!({"valid": true}) => "valid".into(),
            answer if answer == json!({"valid": false}) => "invalid".into(),
            answer if answer["valid"] == true && answer["rehash"].is_string() => "rehash".into(),
            _ => response.outcome(),
        }
    }

    /// The `rehash` for a value, once that has proved to be valid and up to date.
    #[track_caller]
    pub fn rehash(&self, password: &str, hash: &str, subject: Option<&str>) -> String {
        let answer = self.verify(password, hash, subject).json();
        let rehash = answer["rehash"].as_str().unwrap_or_else(|| panic!("{hash} gave {answer}"));
        assert_eq!(answer["valid"], true);
        assert_eq!(self.verdict(password, rehash, subject), "valid", "the rehash of {hash}");
        rehash.into()
    }

    /// `hash VERB` from `in.csv` to `out.csv`.
    pub fn command(&self, verb: &str, input: impl AsRef<[u8]>, flags: &[&str]) -> Command {
        self.gate.write("in.csv", input);
        let mut command = self.gate.command(&["hash", verb, "in.csv", "--column", "password", "--output", "out.csv"]);
        command.args(flags).current_dir(self.gate.path(""));
        command
    }

    pub fn convert(&self, verb: &str, input: impl AsRef<[u8]>, flags: &[&str]) -> Finished {
        run(&mut self.command(verb, input, flags), "")
    }

    /// Takes the last conversion's output away.
    #[track_caller]
    pub fn output(&self) -> Vec<u8> {
        let output = fs::read(self.gate.path("out.csv")).unwrap();
        fs::remove_file(self.gate.path("out.csv")).unwrap();
        output
    }

    /// What `hash VERB` makes of one value.
    #[track_caller]
    pub fn converted(&self, verb: &str, value: &str) -> String {
        self.convert(verb, format!("password\n{value}"), &[]).exits(0);
        String::from_utf8(self.output()).unwrap().replace("password\n", "")
    }
}

pub fn kms_settings(endpoint: &str) -> String {
    format!("hashes.provider = 'aws-kms'\nhashes.id = 'alias/hashes'\naws.endpoint = '{endpoint}'\n{CHEAP}")
}

pub fn fixture(name: &str) -> Value {
    serde_json::from_slice(&fs::read(project_file("tests/fixtures/hashes").join(name)).unwrap()).unwrap()
}

/// A hash of [`PASSWORD`], by its name in legacy.json.
pub fn legacy(format: &str) -> String {
    fixture("legacy.json")["hashes"][format]["unicode"].as_str().unwrap().into()
}
