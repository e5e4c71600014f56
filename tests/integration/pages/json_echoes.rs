//! Backends that repeat a password in a JSON error.

use serde_json::json;

use crate::support::{AWKWARD_PASSWORDS, JSON, MEMBER, PASSWORD, Reply, start};

#[test]
fn a_repeated_password_is_emptied_and_counted() {
    let (backend, gate) = start("");
    backend.answer(|request| Reply::json(json!({"rejected": [request.json()]})).status(422));
    let client = gate.client();
    for password in AWKWARD_PASSWORDS {
        let response = client.send_password(client.challenge().seal(password));
        assert_eq!(response.status, 422);
        assert_eq!(response.json(), json!({"rejected": [{"username": "alice", "password": ""}]}));
    }
    assert_eq!(gate.metric("sealgate_passwords_total", &[("outcome", "echoed")]), AWKWARD_PASSWORDS.len() as f64);
}

#[test]
fn each_password_is_found_however_it_is_escaped() {
    let (backend, gate) = start("");
    backend.reply(Reply::new(JSON, r#"[ "\u006fld", 1.50, "n\u00e9w\/", "old" ]"#).status(400).chunked(3));
    let client = gate.client();
    let challenge = client.challenge();
    let body = json!({"oldPassword": challenge.seal("old"), "newPassword": challenge.seal("néw/")});
    assert_eq!(client.post_json("/change", &body).text(), r#"[ "", 1.50, "", "" ]"#);
}

#[test]
fn names_and_parts_of_strings_stay() {
    let (backend, gate) = start("");
    let body = json!({PASSWORD: 1, "message": format!("{PASSWORD} is too short")});
    backend.reply(Reply::json(body.clone()).status(400));
    assert_eq!(gate.client().login().json(), body);
}

#[test]
fn a_success_is_left_alone() {
    let (backend, gate) = start("");
    backend.reply(Reply::json(json!({"name": PASSWORD})));
    assert_eq!(gate.client().login().json(), json!({"name": PASSWORD}));
}

#[test]
fn an_error_too_large_to_search_is_withheld() {
    let (backend, gate) = start("limits.response_body = '16KiB'");
    backend.reply(Reply::json(json!([PASSWORD, " ".repeat(20_000)])).status(400));
    assert_eq!(gate.client().login().outcome(), "502 UPSTREAM_FAILED");
}

#[test]
fn one_response_can_lose_an_echo_and_gain_a_challenge() {
    let (backend, gate) = start("inject = [{ path = '/login' }]");
    backend.reply(Reply::json(json!({"value": PASSWORD})).status(400));
    let body = gate.client().login().json();
    assert_eq!(body["value"], "");
    assert!(body[MEMBER].is_object());
}
