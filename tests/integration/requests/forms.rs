//! URL-encoded forms.

use crate::support::{AWKWARD_PASSWORDS, FORM, PASSWORD, chunk, form, start};

#[test]
fn any_password_stays_one_value() {
    let (backend, gate) = start("");
    let client = gate.client();
    for password in AWKWARD_PASSWORDS {
        let body = form(&[("user", "alice"), ("password", &client.challenge().seal(password))]);
        assert_eq!(client.post("/login", FORM, body).outcome(), "200");
        assert_eq!(backend.last().form(), [("user".into(), "alice".into()), ("password".into(), password.into())]);
    }
}

#[test]
fn every_other_byte_arrives_as_it_was_sent() {
    let (backend, gate) = start("");
    let client = gate.client();
    let body = |value: &str| format!("&a=%7e+%2f&&switch&%50ass%57ord={value}&latin=%FC&odd=%zz=%&");
    let content_type = "Application/X-WWW-Form-URLEncoded; Charset=UTF-8";
    assert_eq!(client.post("/login", content_type, body(&encoded(&client.challenge().seal("plain")))).outcome(), "200");
    assert_eq!(backend.last().text(), body("plain"));
}

#[test]
fn plaintext_is_refused_under_any_spelling_of_the_name() {
    let (backend, gate) = start("");
    for body in ["password=x", "PASSWORD=x", "%70assword=x", "password=&password=x", "password=+", "\u{FEFF}password=x"]
    {
        assert_eq!(gate.client().post("/login", FORM, body).outcome(), "400 E2EE_REQUIRED", "{body}");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn json_that_is_called_a_form_is_enforced_too() {
    let (backend, gate) = start("");
    let client = gate.client();
    assert_eq!(client.post("/login", FORM, r#"{"password":"clear"}"#).outcome(), "400 E2EE_REQUIRED");
    assert_eq!(backend.count(), 0);
    assert_eq!(client.post("/login", FORM, r#"{"user":"alice"}"#).outcome(), "200");
}

#[test]
fn an_empty_chunked_body_arrives_with_a_length() {
    let (backend, gate) = start("");
    let mut wire = gate.client().with_header("Transfer-Encoding", "chunked").begin("POST", "/login");
    wire.send(chunk(""));
    assert_eq!(wire.response_head().unwrap().status, 200);
    assert_eq!(backend.last().header("content-length"), Some("0"));
}

#[test]
fn an_empty_field_is_left_alone() {
    let (backend, gate) = start("");
    for body in ["user=alice&password=", "password&user=alice"] {
        assert_eq!(gate.client().post("/login", FORM, body).outcome(), "200");
        assert_eq!(backend.last().text(), body);
    }
}

#[test]
fn each_of_a_repeated_field_is_opened_and_enforced() {
    let (backend, gate) = start("");
    let client = gate.client();
    let challenge = client.challenge();
    let body = form(&[("password", &challenge.seal("one")), ("password", &challenge.seal("two"))]);
    assert_eq!(client.post("/login", FORM, body).outcome(), "200");
    assert_eq!(backend.last().text(), "password=one&password=two");
    let body = form(&[("password", &client.challenge().seal("one")), ("password", "two")]);
    assert_eq!(client.post("/login", FORM, body).outcome(), "400 E2EE_REQUIRED");
}

#[test]
fn a_name_may_have_brackets() {
    let (backend, gate) = start("decrypt = [{ path = '/login', fields = ['user[password]'] }]");
    let client = gate.client();
    assert_eq!(
        client.post("/login", FORM, form(&[("user[password]", &client.challenge().seal("x"))])).outcome(),
        "200"
    );
    assert_eq!(backend.last().text(), "user%5Bpassword%5D=x");
}

#[test]
fn an_envelope_that_the_client_forgot_to_encode_opens() {
    let (backend, gate) = start("");
    let client = gate.client();
    assert_eq!(client.post("/login", FORM, format!("password={}", client.challenge().seal(PASSWORD))).outcome(), "200");
    assert_eq!(backend.last().form()[0].1, PASSWORD);
}

#[test]
fn a_backend_that_reads_a_legacy_charset_gets_the_bytes_that_it_always_got() {
    let (backend, gate) = start("");
    let client = gate.client();
    for (declared, member, password, bytes) in [
        ("", None, "é", "%C3%A9"),
        ("; charset=ISO-8859-1", None, "é", "%E9"),
        ("", Some("windows-1251"), "да", "%E4%E0"),
        ("; charset=UTF-8", Some("Shift_JIS"), "あ", "%82%A0"),
        // Browsers write what the encoding lacks as a character reference.
        ("", Some("windows-1252"), "€あ", "%80%26%2312354%3B"),
    ] {
        let mut envelope = client.challenge().envelope(password).json();
        if let Some(charset) = member {
            envelope["charset"] = charset.into();
        }
        let body = form(&[("password", &envelope.to_string())]);
        assert_eq!(client.post("/login", &format!("{FORM}{declared}"), body).outcome(), "200");
        assert_eq!(backend.last().text(), format!("password={bytes}"));
    }
}

fn encoded(value: &str) -> String {
    form_urlencoded::byte_serialize(value.as_bytes()).collect()
}
