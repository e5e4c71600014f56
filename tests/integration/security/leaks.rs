//! No secret reaches a log, a metric, a response or an error message, raw or encoded.

use std::collections::BTreeSet;

use base64::prelude::*;
use serde_json::json;

use crate::support::{
    AWS_SECRET, Authority, Backend, Client, FORM, Gate, Http2, JSON, Kms, Reply, Response, RsaKey, Signal, form,
    multipart, random, run, sealgate, start,
};

const SECRET: &str = "Marked-Pässword-5be1c07d";
const CREDENTIAL: &str = "marked-credential-77aa90c3";
const LOUDEST: &str = "
log = { level = 'trace', access = true }
limits = { request_body = '16KiB', request_timeout = '3s' }
upstream.timeout = '3s'
";

#[test]
fn with_a_key_in_kms() {
    let (kms, backend) = (Kms::start(), Backend::start());
    let gate = Gate::new(&backend.url(), &format!("{}aws.timeout = '50s'{LOUDEST}", kms.settings()));
    let mut watch = Watch::start(gate.with_env("AWS_SESSION_TOKEN", CREDENTIAL), backend);
    watch.every_outcome();
    for fault in ["AccessDeniedException", "ThrottlingException", "KMSInternalException"] {
        kms.fail(fault);
        watch.login(SECRET, "503 KEY_SERVICE_UNAVAILABLE");
    }
    // An answer that the SDK cannot read ends up whole in its error.
    kms.server.reply(Reply::new(JSON, format!(r#"{{"Plaintext":"{}""#, BASE64_STANDARD.encode(watch.aes_key))));
    watch.login(SECRET, "503 KEY_SERVICE_UNAVAILABLE");
    watch.assert_no_leak();
}

#[test]
fn with_a_key_in_a_file_and_a_text_log() {
    let (key, backend) = (RsaKey::named("file"), Backend::start());
    let settings =
        LOUDEST.replace("access", "format = 'text', access") + "key = { provider = 'file', path = 'key.pem' }";
    let mut watch = Watch::start(Gate::new(&backend.url(), &settings).with_file("key.pem", key.pem()), backend);
    watch.secrets.extend(key.pkcs8[400..].chunks_exact(24).map(Vec::from));
    watch.every_outcome();
    watch.assert_no_leak();
}

#[test]
fn in_messages_about_settings() {
    let url = "http://127.0.0.1:9";
    let from_file = |settings: &str| Gate::new(url, &settings.replace('@', &format!("user:{CREDENTIAL}@")));
    let file_key = "key = { provider = 'file', path = 'key.pem' }";
    for gate in [
        from_file("nonces.store = 'redis://@127.0.0.1:9'"),
        from_file("nonces.store = 'redis://@127.0.0.1:no-port'"),
        from_file("nonces.store = 'reddis://@127.0.0.1:9'"),
        from_file("nonces.store = ['redis://@127.0.0.1:9']"),
        from_file("nonces.stor = 'redis://@127.0.0.1:9'"),
        from_file("upstream.url = 'ftp://@127.0.0.1:9'"),
        from_file("").with_file("sealgate.toml", format!("nonces.store = redis://:{CREDENTIAL}@127.0.0.1:9")),
        from_file("").with_env("SEALGATE_NONCES__STOR", CREDENTIAL),
        from_file("").with_env("SEALGATE_NONCES__TTL", CREDENTIAL),
        from_file(file_key).with_file("key.pem", format!("-----BEGIN PRIVATE KEY-----\n{CREDENTIAL}\n")),
    ] {
        assert_absent(&[CREDENTIAL.into()], &gate.run(&["check"]).exits(2).output());
    }
}

#[test]
fn of_a_key_that_was_pasted_where_its_path_belongs() {
    let key = Authority::generate().localhost().key;
    let gate = Gate::new("http://127.0.0.1:9", "key.provider = 'file'").with_env("SEALGATE_KEY__PATH", &key);
    assert_absent(&[key.lines().nth(2).unwrap().into()], &gate.run(&["check"]).exits(2).output());
}

#[test]
fn from_the_seal_command() {
    let (backend, gate) = start("");
    for (url, code) in [(gate.url(), 0), (backend.url(), 1)] {
        assert_absent(&[SECRET.into()], &run(&mut sealgate(&["seal", &url]), SECRET).exits(code).output());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn into_a_core_dump() {
    let (_backend, gate) = start("");
    let limits = std::fs::read_to_string(gate.proc("limits")).unwrap();
    let line = limits.lines().find_map(|line| line.strip_prefix("Max core file size")).unwrap();
    assert_eq!(line.split_whitespace().collect::<Vec<_>>(), ["0", "0", "bytes"]);
}

#[test]
fn the_search_finds_a_secret_in_every_encoding() {
    for leak in [
        format!("{:?}", format!("x{SECRET}").as_bytes()),
        format!("{:?}", bytes::Bytes::from(SECRET)),
        BASE64_STANDARD.encode(format!("x{SECRET}y")),
        BASE64_URL_SAFE.encode(format!("xx{SECRET}y")),
        form(&[("password", SECRET)]),
        SECRET.bytes().map(|byte| format!("{byte:02X}")).collect(),
    ] {
        assert!(find(SECRET.as_bytes(), &leak).is_some(), "{leak}");
    }
}

/// Drives a gate, and keeps what is secret and what an outsider gets to see.
struct Watch {
    gate: Gate,
    backend: Backend,
    client: Client,
    aes_key: [u8; 32],
    /// For nobody's eyes.
    secrets: Vec<Vec<u8>>,
    /// For the client's eyes only.
    nonces: Vec<Vec<u8>>,
    responses: String,
}

impl Watch {
    fn start(gate: Gate, backend: Backend) -> Self {
        let gate = gate.with_env("RUST_LOG", "trace").with_env("RUST_BACKTRACE", "full").start();
        let client = gate.client().with_header("Authorization", &format!("Bearer {CREDENTIAL}"));
        let aes_key = random();
        let secrets = [SECRET.as_bytes(), CREDENTIAL.as_bytes(), AWS_SECRET.as_bytes(), &aes_key].map(Vec::from).into();
        Self { gate, backend, client, aes_key, secrets, nonces: vec![], responses: String::new() }
    }

    fn every_outcome(&mut self) {
        self.every_success();
        self.every_fault_of_the_client();
        self.every_fault_of_the_backend();
    }

    fn every_success(&mut self) {
        self.login(SECRET, "200");
        let body = form(&[("password", &self.seal(SECRET))]);
        self.post("/login", FORM, body, "200");
        let body = multipart("edge", &[("name=password", self.seal(SECRET).as_bytes())]);
        self.post("/login", "multipart/form-data; boundary=edge", body, "200");
        let body = json!({"password": self.seal(SECRET)}).to_string();
        let headers = [("content-type", JSON), ("cookie", &format!("session={CREDENTIAL}"))];
        self.saw(Http2::in_clear(self.gate.port).request("POST", "/login", &headers, &body).unwrap(), "200");
        self.post(&format!("/forgot?token={CREDENTIAL}"), JSON, json!({"password": SECRET}).to_string(), "200");
    }

    fn every_fault_of_the_client(&mut self) {
        let clear = json!({"password": SECRET}).to_string();
        self.post("/login", JSON, &clear, "400 E2EE_REQUIRED");
        self.post(&format!("/login?{}", form(&[("password", SECRET)])), JSON, "", "400 E2EE_REQUIRED");
        self.post("/login", JSON, &clear[..clear.len() - 1], "400 BODY_MALFORMED");
        self.post("/login", JSON, clear.repeat(1000), "413 BODY_TOO_LARGE");
        self.post("/login", &format!("text/{CREDENTIAL}"), &clear, "415 BODY_TYPE_UNSUPPORTED");
        let page = self.client.with_header("Accept", "text/html").post("/login", JSON, &clear);
        self.saw(page, "400");
        let stalled = self.client.begin_json("/login", 999).send(&clear).response();
        self.saw(stalled, "408 BODY_TIMEOUT");
        let broken = self.client.connect().send(format!("GET /{CREDENTIAL} HTTP/1.1\r\n{SECRET}\r\n\r\n")).response();
        self.saw(broken, "400");

        for member in ["password", "key", "iv", "nonce", "charset"] {
            let mut envelope: serde_json::Value = self.seal(SECRET).parse().unwrap();
            envelope[member] = SECRET.into();
            self.send(envelope.to_string(), "400 E2EE_ENVELOPE_MALFORMED");
        }
        let envelope = self.seal(SECRET);
        self.post("/login", JSON, json!({SECRET: envelope}).to_string(), "400 E2EE_FIELD_UNLISTED");
        self.send(envelope, "400 E2EE_NONCE_INVALID");
        self.login([SECRET.as_bytes(), b"\xC3"].concat(), "400 E2EE_DECRYPTION_FAILED");
    }

    fn every_fault_of_the_backend(&mut self) {
        self.backend.answer(|request| Reply::json(request.json()).status(422));
        self.login(SECRET, "422");
        self.backend.reply_raw(format!("HTTP/1.1 {SECRET}\r\n\r\n"));
        self.login(SECRET, "502 UPSTREAM_FAILED");
        let _latch = self.backend.hold();
        self.login(SECRET, "504 UPSTREAM_TIMEOUT");
    }

    fn seal(&mut self, password: impl AsRef<[u8]>) -> String {
        let challenge = self.client.challenge();
        let envelope = challenge.envelope_with(password.as_ref(), challenge.nonce.as_bytes(), self.aes_key);
        self.secrets.extend([&envelope.password, &envelope.key, &envelope.iv].map(Vec::clone));
        self.nonces.push(BASE64_URL_SAFE.decode(&challenge.nonce).unwrap());
        envelope.naming(&challenge.nonce).text()
    }

    fn login(&mut self, password: impl AsRef<[u8]>, outcome: &str) {
        let envelope = self.seal(password);
        self.send(envelope, outcome);
    }

    fn send(&mut self, envelope: String, outcome: &str) {
        self.saw(self.client.send_password(envelope), outcome);
    }

    fn post(&mut self, target: &str, content_type: &str, body: impl AsRef<[u8]>, outcome: &str) {
        self.saw(self.client.post(target, content_type, body), outcome);
    }

    fn saw(&mut self, response: Response, outcome: &str) {
        assert_eq!(response.outcome(), outcome);
        self.responses += &format!("{:?}\n{}\n", response.headers, response.text());
    }

    fn assert_no_leak(mut self) {
        let admin = ["/metrics", "/readyz"].map(|target| self.gate.admin().get(target).text()).concat();
        self.gate.signal(Signal::TERM);
        self.gate.wait();
        let log = self.gate.log();
        assert!(log.contains("UPSTREAM_TIMEOUT") && admin.contains("UPSTREAM_TIMEOUT"), "nothing to search");

        assert_absent(&self.secrets, &self.responses);
        self.nonces.push(self.client.cookie("sealgate").unwrap().into());
        for output in [log, admin] {
            assert_absent(&self.secrets, &output);
            assert_absent(&self.nonces, &output);
        }
    }
}

#[track_caller]
fn assert_absent(secrets: &[Vec<u8>], output: &str) {
    for (index, secret) in secrets.iter().enumerate() {
        assert_eq!(find(secret, output), None, "secret {index} is in the output");
    }
}

/// A line that has either end of `secret`: as text, base64 at any alignment, hex or a list of numbers.
fn find<'a>(secret: &[u8], output: &'a str) -> Option<&'a str> {
    let mut spellings = BTreeSet::new();
    for end in [&secret[..12], &secret[secret.len() - 12..]] {
        let hex: String = end.iter().map(|byte| format!("{byte:02x}")).collect();
        let numbers = format!("{end:?}").trim_matches(['[', ']']).to_owned();
        spellings.extend([String::from_utf8_lossy(end).into(), hex.to_uppercase(), hex, numbers]);
        for aligned in end.windows(9).take(3) {
            spellings.extend([BASE64_STANDARD.encode(aligned), BASE64_URL_SAFE.encode(aligned)]);
        }
    }
    let found = spellings.iter().find(|spelling| output.contains(*spelling))?;
    output.lines().find(|line| line.contains(found)).or(Some(output))
}
