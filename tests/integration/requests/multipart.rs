//! Multipart forms.

use crate::support::{AWKWARD_PASSWORDS, multipart, start};

const TYPE: &str = "multipart/form-data; boundary=edge";
const NAME: &str = "name=\"password\"";

#[test]
fn any_password_stays_one_part_and_a_file_stays_as_it_is() {
    let (backend, gate) = start("");
    let client = gate.client();
    let file: Vec<u8> = (0..=255).chain(*b"\r\n--edg\r\nname=\"password\"\r\n\r\n").collect();
    let body = |password: &str| {
        let avatar = "name=\"avatar\"; filename=\"a; name=password\"\r\nContent-Type: image/png";
        multipart("edge", &[(avatar, &file), (NAME, password.as_bytes()), ("name=\"empty\"", b"")])
    };
    for password in AWKWARD_PASSWORDS {
        assert_eq!(client.post("/login", TYPE, body(&client.challenge().seal(password))).outcome(), "200");
        assert_eq!(backend.last().body, body(password));
    }
}

#[test]
fn a_quoted_boundary_a_preamble_and_an_epilogue_are_read() {
    let (backend, gate) = start("");
    let client = gate.client();
    let body = |password: &str| {
        format!(
            "preamble\r\n--a=b c\r\ncontent-disposition:FORM-DATA;NAME=Password\r\n\r\n\
             {password}\r\n--a=b c--\r\nepilogue"
        )
    };
    let content_type = "Multipart/Form-Data; charset=utf-8; Boundary=\"a=b c\"";
    assert_eq!(client.post("/login", content_type, body(&client.challenge().seal("x"))).outcome(), "200");
    assert_eq!(backend.last().text(), body("x"));
}

#[test]
fn plaintext_is_refused_however_its_part_is_named() {
    let (backend, gate) = start("");
    for head in [
        NAME,
        "name=PASSWORD",
        "name=\"password\"; filename=\"x\"",
        "name=\"user\"; name=\"password\"",
        "name*=UTF-8''p%61ssword",
        "name=\"pass\\word\"",
        "\r\n name=\"password\"",
        "name=\"user\"\r\nContent-Disposition: form-data; name=\"password\"",
    ] {
        assert_eq!(gate.client().post("/login", TYPE, multipart("edge", &[(head, b"x")])).status, 400, "{head}");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_password_cannot_add_a_part() {
    let (backend, gate) = start("");
    let client = gate.client();
    for password in
        ["x\r\n--edge\r\nContent-Disposition: form-data; name=\"role\"\r\n\r\nadmin", "--edge--", "x\n--edge"]
    {
        let sealed = client.challenge().seal(password);
        let response = client.post("/login", TYPE, multipart("edge", &[(NAME, sealed.as_bytes())]));
        assert_eq!(response.outcome(), "400 BODY_MALFORMED");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_body_that_parsers_would_read_differently_is_malformed() {
    let (backend, gate) = start("");
    let whole = String::from_utf8(multipart("edge", &[("name=\"user\"", b"a"), (NAME, b"x")])).unwrap();
    for (content_type, body) in [
        (TYPE, whole.replace("\r\n--edge--\r\n", "")),
        (TYPE, whole.replace("a\r\n--edge\r\n", "a\n--edge\n")),
        (TYPE, whole.replace("a\r\n--edge\r\n", "a\r\n--edge--\r\n--edge\r\n")),
        ("multipart/form-data", whole.clone()),
        ("multipart/form-data; boundary=other; boundary=edge", format!("--other--\r\n{whole}")),
    ] {
        let status = gate.client().post("/login", content_type, &body).status;
        assert!(matches!(status, 400 | 415), "{status} for {content_type}\n{body}");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn an_envelope_in_an_unlisted_part_is_refused() {
    let (_backend, gate) = start("");
    let body = multipart("edge", &[("name=\"pin\"", gate.client().challenge().seal_named("x").as_bytes())]);
    assert_eq!(gate.client().post("/login", TYPE, body).outcome(), "400 E2EE_FIELD_UNLISTED");
}

#[test]
fn a_legacy_charset_gets_its_own_bytes() {
    let (backend, gate) = start("");
    let client = gate.client();
    let mut envelope = client.challenge().envelope("né").json();
    envelope["charset"] = "windows-1252".into();
    assert_eq!(
        client.post("/login", TYPE, multipart("edge", &[(NAME, envelope.to_string().as_bytes())])).outcome(),
        "200"
    );
    assert_eq!(backend.last().body, multipart("edge", &[(NAME, b"n\xE9")]));
}

#[test]
fn a_name_also_lists_the_parts_that_react_makes_of_it() {
    let (backend, gate) = start("");
    let client = gate.client();
    let body = |name: &str, value: &str| multipart("edge", &[(&format!("name=\"{name}\""), value.as_bytes())]);
    for name in ["1_password", "_1_password", "_207_Password"] {
        assert_eq!(client.post("/login", TYPE, body(name, "clear")).outcome(), "400 E2EE_REQUIRED", "{name}");
        assert_eq!(client.post("/login", TYPE, body(name, &client.challenge().seal("x"))).outcome(), "200");
        assert_eq!(backend.last().body, body(name, "x"));
    }
    for name in ["_password", "a1_password", "1_password_hint", "__1_password"] {
        assert_eq!(client.post("/login", TYPE, body(name, "clear")).outcome(), "200", "{name}");
    }
}
