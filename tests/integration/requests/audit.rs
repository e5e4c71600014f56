//! Passwords in clear that no decrypt rule covers.

use serde_json::json;

use crate::support::{FORM, Gate, JSON, PASSWORD, multipart, start};

const BLOCK: &str = "audit.unprotected = 'block'";

#[test]
fn by_default_one_is_counted_and_logged_and_passes() {
    let (backend, gate) = start("");
    let body = json!({"accounts": [{"resetPassword": PASSWORD}]});
    assert_eq!(gate.client().post_json("/forgot", &body).outcome(), "200");
    assert_eq!(backend.last().json(), body);
    assert_eq!(found(&gate), 1.0);
    gate.wait_for_log(&["/forgot", "resetPassword"]);
}

#[test]
fn json_that_is_called_a_form_puts_no_password_into_the_log() {
    let (_backend, gate) = start("");
    assert_eq!(gate.client().post("/forgot", FORM, r#"{"password":"marked=1"}"#).outcome(), "200");
    assert!(!gate.wait_for_log(&["/forgot"]).contains("marked"));
}

#[test]
fn off_looks_at_nothing() {
    let (_backend, gate) = start("audit.unprotected = 'off'");
    assert_eq!(gate.client().post_json("/forgot", &json!({"password": PASSWORD})).outcome(), "200");
    assert_eq!(found(&gate), 0.0);
}

#[test]
fn block_refuses_every_name_that_looks_like_a_password() {
    let (backend, gate) = start(BLOCK);
    for name in ["pwd", "PWD", "password", "user[Password]", "j_passwd", "keyPassphrase2"] {
        assert_eq!(gate.client().post_json("/forgot", &json!({name: "x"})).outcome(), "400 E2EE_REQUIRED", "{name}");
        assert_eq!(gate.client().post("/forgot", FORM, format!("a=1&{name}=x")).outcome(), "400 E2EE_REQUIRED");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn switches_empty_values_and_other_names_are_no_passwords() {
    let (_backend, gate) = start(BLOCK);
    let body = json!({"password": "", "showPassword": true, "passwordLength": 12, "pwdHint": "x", "note": "password"});
    assert_eq!(gate.client().post_json("/preferences", &body).outcome(), "200");
    for value in ["", "true", "false", "on", "off"] {
        assert_eq!(gate.client().post("/preferences", FORM, format!("show_password={value}")).outcome(), "200");
        assert_eq!(gate.client().post_json("/preferences", &json!({"showPassword": value})).outcome(), "200");
    }
}

#[test]
fn ignored_names_pass() {
    let (_backend, gate) = start("audit = { unprotected = 'block', ignore = ['passwordPolicy'] }");
    assert_eq!(gate.client().post_json("/forgot", &json!({"passwordPolicy": "strict"})).outcome(), "200");
    assert_eq!(gate.client().post_json("/forgot", &json!({"password": "x"})).status, 400);
}

#[test]
fn on_a_decrypt_route_it_looks_at_the_fields_that_are_not_listed() {
    let (_backend, gate) = start(BLOCK);
    let client = gate.client();
    assert_eq!(client.login().outcome(), "200");
    let sealed = client.challenge().seal_named(PASSWORD);
    let body = json!({"password": sealed, "confirmPassword": PASSWORD});
    assert_eq!(client.post_json("/login", &body).outcome(), "400 E2EE_REQUIRED");
    assert_eq!(client.send_password(sealed).outcome(), "400 E2EE_NONCE_INVALID");
}

#[test]
fn bodies_that_it_does_not_look_at_pass_unchanged() {
    let (backend, gate) = start(BLOCK);
    let sized = |length: usize| r#"{"password":"x"}"#.to_owned() + &" ".repeat(length - 16);
    assert_eq!(gate.client().post("/forgot", JSON, sized(65_536)).status, 400);
    for (content_type, body) in [(JSON, sized(65_537)), (JSON, "{not json".into()), ("text/plain", "password=x".into())]
    {
        assert_eq!(gate.client().post("/forgot", content_type, &body).outcome(), "200");
        assert_eq!(backend.last().text(), body);
    }
}

#[test]
fn every_field_of_a_multipart_body_is_reported_but_no_file() {
    let (backend, gate) = start(BLOCK);
    let fields: [(&str, &[u8]); 3] =
        [("name=\"user[password]\"", b"a"), ("name=\"pass2\"", b"a"), ("name=\"passwords\"; filename=\"a\"", b"a")];
    let large = vec![b'x'; 2 << 20];
    let with_upload = [&fields[..], &[("name=\"photo\"; filename=\"a\"", &large)]].concat();
    for (path, parts) in [("/users", &fields[..]), ("/login", &with_upload)] {
        let body = multipart("edge", parts);
        assert_eq!(gate.client().post(path, "multipart/form-data; boundary=edge", &body).outcome(), "200");
        assert!(backend.last().body == body);
    }
    assert_eq!(found(&gate), 4.0);
    gate.wait_for_log(&["/users", "user[password]"]);
    gate.wait_for_log(&["/login", "pass2"]);
}

#[test]
fn shorter_names_and_headers_are_reported_and_never_blocked() {
    let (_backend, gate) = start(BLOCK);
    for name in ["pass1", "newpass", "_pass", "Pw", "CurrentPw", "pin", "passport", "bypass"] {
        assert_eq!(gate.client().post_json("/other", &json!({name: "abc"})).outcome(), "200");
    }
    assert_eq!(found(&gate), 6.0);
    assert_eq!(gate.client().with_header("X-OpenAM-Password", "marked").get("/other").outcome(), "200");
    assert_eq!(found(&gate), 7.0);
    assert!(!gate.wait_for_log(&["x-openam-password"]).contains("marked"));
}

#[test]
fn the_elements_of_an_array_have_its_name() {
    let (_backend, gate) = start("");
    assert_eq!(gate.client().post_json("/other", &json!({"passwords": ["a", ["b"]]})).outcome(), "200");
    assert_eq!(found(&gate), 2.0);
}

fn found(gate: &Gate) -> f64 {
    gate.metric("sealgate_passwords_total", &[("outcome", "unprotected")])
}
