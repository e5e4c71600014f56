//! Passwords in headers.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::support::{Gate, JSON, PASSWORD, Reply, start};

const RULES: &str = "decrypt = [
    { path = '/login', headers = ['Authorization', 'X-Password'] },
    { path = '/change', headers = ['X-Password'], fields = ['new'] },
    { path = '/posted', headers = ['X-Password'], methods = ['POST'] },
    { path = '/optional', headers = ['Authorization'], mode = 'optional' },
]";
const REQUIRED: &str = "400 E2EE_REQUIRED";
const MALFORMED: &str = "400 E2EE_ENVELOPE_MALFORMED";
const SPENT: &str = "400 E2EE_NONCE_INVALID";

fn basic(password: impl AsRef<[u8]>) -> String {
    format!("Basic {}", BASE64_STANDARD.encode([b"bob:", password.as_ref()].concat()))
}

fn sealed(gate: &Gate, password: &str) -> String {
    gate.client().challenge().seal_named(password)
}

fn send(gate: &Gate, method: &str, path: &str, name: &str, value: &str) -> String {
    gate.client().with_header(name, value).request(method, path, b"").outcome()
}

#[test]
fn an_envelope_opens_once_on_any_method() {
    let (backend, gate) = start(RULES);
    for method in ["GET", "POST", "DELETE", "PROPFIND"] {
        let envelope = sealed(&gate, "pä ss");
        assert_eq!([(); 2].map(|()| send(&gate, method, "/login", "x-password", &envelope)), ["200", SPENT]);
        assert_eq!(backend.last().header("x-password"), Some("pä ss"));
    }
    assert_eq!(gate.metric("sealgate_passwords_total", &[("route", "/login"), ("outcome", "opened")]), 4.0);
}

#[test]
fn basic_credentials_keep_their_user_and_get_the_envelopes_charset() {
    let (backend, gate) = start(RULES);
    assert_eq!(send(&gate, "GET", "/login", "Authorization", &basic(sealed(&gate, " ä:b"))), "200");
    assert_eq!(backend.last().header("authorization"), Some(&*basic(" ä:b")));

    let client = gate.client();
    for (password, outcome) in [("né", "200"), ("🔐", MALFORMED)] {
        let mut envelope = client.challenge().envelope(password).json();
        envelope["charset"] = "windows-1252".into();
        assert_eq!(client.with_header("Authorization", &basic(envelope.to_string())).get("/login").outcome(), outcome);
    }
    assert_eq!(backend.last().header("authorization"), Some(&*basic(b"n\xE9")));
}

#[test]
fn plaintext_is_refused_in_any_spelling() {
    let (backend, gate) = start(RULES);
    for (name, value) in [
        ("X-Password", "clear"),
        ("X_PASSWORD", "clear"),
        ("Authorization", &basic("clear")),
        ("Authorization", "bAsIc \t Ym9iOnB3dw"),
        ("Authorization", "Basic Ym9i.OnB3"),
        ("Authorization", "Basic bob:clear"),
    ] {
        assert_eq!(send(&gate, "GET", "/login", name, value), REQUIRED, "{name}: {value}");
    }
    let twice = gate.client().with_header("X-Password", &sealed(&gate, PASSWORD)).with_header("X-Password", "clear");
    assert_eq!(twice.get("/login").outcome(), REQUIRED);
    assert_eq!(backend.count(), 0);
}

#[test]
fn what_holds_no_enforced_password_passes_as_it_came() {
    let (backend, gate) = start(RULES);
    for (path, name, value) in [
        ("/login", "Authorization", "Bearer abc"),
        ("/login", "Authorization", &basic("")),
        ("/login", "X-Password", ""),
        ("/posted", "X-Password", "clear"),
        ("/optional", "Authorization", &basic("clear")),
    ] {
        assert_eq!(send(&gate, "GET", path, name, value), "200", "{path} {value}");
        assert_eq!(backend.last().header(name), Some(value));
    }
    assert_eq!(send(&gate, "POST", "/posted", "X-Password", "clear"), REQUIRED);
    assert_eq!(gate.metric("sealgate_passwords_total", &[("outcome", "plaintext")]), 1.0);
}

#[test]
fn a_password_that_a_header_cannot_hold_is_refused() {
    let (backend, gate) = start(RULES);
    for password in ["a\r\nX-Role: admin", "a\nb", "a\0b", " a", "a\t"] {
        assert_eq!(send(&gate, "GET", "/login", "X-Password", &sealed(&gate, password)), MALFORMED, "{password:?}");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn on_trace_or_in_another_header_an_envelope_is_refused_and_dies() {
    let (backend, gate) = start(RULES);
    for (method, path, name, outcome) in [
        ("TRACE", "/login", "X-Password", "400 REQUEST_MALFORMED"),
        ("TRACE", "/posted", "X-Password", "400 REQUEST_MALFORMED"),
        ("GET", "/login", "X-Other", "400 E2EE_FIELD_UNLISTED"),
    ] {
        let envelope = sealed(&gate, PASSWORD);
        assert_eq!(send(&gate, method, path, name, &envelope), outcome);
        assert_eq!(send(&gate, "GET", "/login", "X-Password", &envelope), SPENT);
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_header_and_a_field_share_one_nonce() {
    let (backend, gate) = start(RULES);
    let change = |old: &str, new: &str| {
        gate.client().with_header("X-Password", old).post_json("/change", &json!({"new": new})).outcome()
    };
    let challenge = gate.client().challenge();
    assert_eq!(change(&challenge.seal_named("old"), &challenge.seal_named("new")), "200");
    assert_eq!((backend.last().header("x-password"), backend.last().json()), (Some("old"), json!({"new": "new"})));
    assert_eq!(change(&sealed(&gate, "old"), &sealed(&gate, "new")), MALFORMED);
}

#[test]
fn without_fields_a_body_of_any_type_and_size_passes() {
    let (backend, gate) = start(RULES);
    let body = "<a/>".repeat(500_000);
    let client = gate.client().with_header("X-Password", &sealed(&gate, "secret"));
    assert_eq!(client.post("/login", "text/xml", &body).outcome(), "200");
    assert!(backend.last().text() == body);
}

#[test]
fn an_error_does_not_repeat_it() {
    let (backend, gate) = start(RULES);
    backend.reply(Reply::new(JSON, r#"{"wrong":"secret"}"#).status(401));
    let response = gate.client().with_header("X-Password", &sealed(&gate, "secret")).get("/login");
    assert_eq!(response.json(), json!({"wrong": ""}));
}

#[test]
fn a_rule_needs_fields_or_headers_that_can_hold_an_envelope() {
    for (rest, words) in
        [("", "`headers`"), (", headers = ['a b']", "header's name"), (", headers = ['Host']", "HTTP itself")]
    {
        let gate = Gate::new("http://127.0.0.1:9", &format!("decrypt = [{{ path = '/login'{rest} }}]"));
        gate.run(&["check"]).exits(2).says(&[words]);
    }
}
