//! Opening envelopes in JSON bodies, and leaving all else as it was.

use serde_json::{Value, json};

use crate::support::{AWKWARD_PASSWORDS, JSON, MEMBER, PASSWORD, start};

#[test]
fn the_backend_gets_the_plaintext() {
    let (backend, gate) = start("");
    assert_eq!(gate.client().login().json(), json!({"ok": true}));
    assert_eq!(backend.last().json(), json!({"username": "alice", "password": PASSWORD}));
}

#[test]
fn any_password_stays_one_value() {
    let (backend, gate) = start("");
    let client = gate.client();
    for password in AWKWARD_PASSWORDS.into_iter().chain(["", &"long ".repeat(400)]) {
        assert_eq!(client.send_password(client.challenge().seal(password)).outcome(), "200", "{password:?}");
        assert_eq!(backend.last().json(), json!({"username": "alice", "password": password}));
    }
}

#[test]
fn padding_is_stripped() {
    let (backend, gate) = start("");
    let client = gate.client();
    for password in ["", "short", "ends in ÿ", &"x".repeat(64), &"x".repeat(65)] {
        let mut padded = password.as_bytes().to_vec();
        padded.resize(password.len().max(1).next_multiple_of(64), 0xFF);
        assert_eq!(client.send_password(client.challenge().seal(padded)).outcome(), "200");
        assert_eq!(backend.last().json()["password"], password);
    }
}

#[test]
fn every_other_byte_arrives_as_it_was_sent() {
    let (backend, gate) = start("");
    let client = gate.client();
    let body = |password: Value| {
        format!(
            "\r\n{{\"zip\":987654321098765432109876543210 ,\t\"password\"\n:  {password},\
             \"amounts\":[0.50,-0.0,6E-1],\"name\":\"\\u0041\\/\\ud83e\\udded\",\"tag\":1,\"tag\":2,\
             \"nested\":{{\"password\":\"is not listed\"}}}}  "
        )
    };
    assert_eq!(client.post("/login", JSON, body(client.challenge().seal(PASSWORD).into())).outcome(), "200");
    assert_eq!(backend.last().text(), body(PASSWORD.into()));
}

#[test]
fn a_rewritten_body_has_its_own_length_and_no_digest() {
    let (backend, gate) = start("");
    let digests = ["Content-MD5", "Digest", "Content-Digest", "Repr-Digest"];
    let client = digests.iter().fold(gate.client(), |client, name| client.with_header(name, "c3RhbGU="));
    assert_eq!(client.login().outcome(), "200");
    let request = backend.last();
    assert_eq!(request.header_lines("content-length"), [request.json().to_string().len().to_string()]);
    assert_eq!(digests.map(|name| request.header(name)), [None; 4]);
}

#[test]
fn each_password_of_a_request_has_its_own_envelope() {
    let (backend, gate) = start("");
    let client = gate.client();
    let challenge = client.challenge();
    let body = json!({"newPassword": challenge.seal("new"), "user": "alice", "oldPassword": challenge.seal("old")});
    assert_eq!(client.post_json("/change", &body).outcome(), "200");
    assert_eq!(backend.last().text(), r#"{"newPassword":"new","user":"alice","oldPassword":"old"}"#);
}

#[test]
fn a_name_matches_in_any_case_and_spelling() {
    let (backend, gate) = start("");
    let client = gate.client();
    for name in ["PASSWORD", "passWord", r"p\u0061ssword"] {
        let body = |value: &str| format!(r#"{{"{name}":{}}}"#, json!(value));
        assert_eq!(client.post("/login", JSON, body(PASSWORD)).outcome(), "400 E2EE_REQUIRED", "{name}");
        assert_eq!(client.post("/login", JSON, body(&client.challenge().seal(PASSWORD))).outcome(), "200");
        assert_eq!(backend.last().text(), body(PASSWORD));
    }
}

#[test]
fn json_paths_select_by_name_index_wildcard_and_filter() {
    let (backend, gate) = start(
        r#"[[decrypt]]
        path = "/login"
        fields = ["$.user['pass word']", "$.codes[1]", "$.pins.*", "$.steps[?@.kind=='secret'].input[0].value"]"#,
    );
    let document = |secret: &dyn Fn(&str) -> String| {
        json!({
            "user": {"pass word": secret("a"), "name": "alice"},
            "codes": ["public", secret("b")],
            "pins": {"card": secret("c"), "phone": secret("d")},
            "steps": [
                {"kind": "name", "input": [{"value": "alice"}]},
                {"input": [{"value": secret("e")}], "kind": "secret"},
            ],
        })
    };
    let client = gate.client();
    let challenge = client.challenge();
    assert_eq!(client.post_json("/login", &document(&|password| challenge.seal(password))).outcome(), "200");
    assert_eq!(backend.last().json(), document(&str::to_owned));
    assert_eq!(client.post_json("/login", &json!({"pins": {"card": "1234"}})).outcome(), "400 E2EE_REQUIRED");
}

#[test]
fn a_field_that_two_rules_list_is_opened_once() {
    let (backend, gate) = start("decrypt = [{ path = '/login', fields = ['password', '$.password', '$.*'] }]");
    let client = gate.client();
    assert_eq!(client.post("/login", JSON, client.login_body()).outcome(), "200");
    assert_eq!(backend.last().json(), json!({"password": PASSWORD}));
}

#[test]
fn a_body_without_a_password_needs_no_nonce() {
    let (backend, gate) = start("");
    for body in ["", "{}", "[]", "7", r#"{"user": "alice"}"#, r#"{"password": null}"#, r#"{ "password": "" }"#] {
        assert_eq!(gate.client().post("/login", JSON, body).outcome(), "200", "{body}");
        assert_eq!(backend.last().text(), body);
    }
}

#[test]
fn a_challenge_that_is_posted_back_is_taken_out_at_any_depth() {
    let (backend, gate) = start("");
    let client = gate.client();
    let response = client.get("/start");
    let (posted_back, sealed) = (&response.json()[MEMBER], response.challenge().seal(PASSWORD));
    let body = json!({
        MEMBER: posted_back,
        "password": sealed,
        "steps": [{MEMBER: posted_back}, {"a": 1, MEMBER: posted_back, "b": 2}, {"c": 3, MEMBER: posted_back}],
    });
    assert_eq!(client.post_json("/login", &body).outcome(), "200");
    assert_eq!(backend.last().json(), json!({"password": PASSWORD, "steps": [{}, {"a": 1, "b": 2}, {"c": 3}]}));

    assert_eq!(client.post_json("/login", &json!({"step": 1, MEMBER: posted_back})).outcome(), "200");
    assert_eq!(backend.last().json(), json!({"step": 1}));
}

#[test]
fn an_envelope_sent_to_another_route_stays_sealed() {
    let (backend, gate) = start("");
    let client = gate.client();
    let body = client.login_body();
    assert_eq!(client.post("/comments", JSON, &body).outcome(), "200");
    assert_eq!(backend.last().text(), body);
}
