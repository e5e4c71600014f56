//! JSON requests as clients really send them.

use serde_json::json;

use crate::support::{JSON, PASSWORD, chunk, start};

#[test]
fn the_content_type_may_have_any_case_suffix_or_parameters() {
    let (backend, gate) = start("");
    let client = gate.client();
    for content_type in [
        "Application/JSON",
        "application/json ; charset=\"utf-8\"",
        "application/json;",
        "application/merge-patch+json",
    ] {
        assert_eq!(client.post("/login", content_type, client.login_body()).outcome(), "200", "{content_type}");
        assert_eq!(backend.last().json()["password"], PASSWORD);
        assert_eq!(backend.last().header("content-type"), Some(content_type));
    }
}

#[test]
fn a_chunked_body_arrives_under_a_length() {
    let (backend, gate) = start("");
    let client = gate.client().with_header("Content-Type", JSON).with_header("Transfer-Encoding", "chunked");
    for size in [1, 100] {
        let mut wire = client.begin("POST", "/login");
        for piece in gate.client().login_body().as_bytes().chunks(size) {
            wire.send(chunk(piece));
        }
        assert_eq!(wire.send(chunk("")).response().outcome(), "200");
        assert_eq!(backend.last().json(), json!({"password": PASSWORD}));
        assert_eq!(backend.last().header("transfer-encoding"), None);
    }
}

#[test]
fn a_byte_order_mark_hides_nothing_and_stays() {
    let (backend, gate) = start("");
    let client = gate.client();
    assert_eq!(client.post("/login", JSON, "\u{FEFF}{\"password\":\"x\"}").outcome(), "400 E2EE_REQUIRED");
    assert_eq!(client.post("/login", JSON, format!("\u{FEFF}{}", client.login_body())).outcome(), "200");
    assert_eq!(backend.last().text(), format!("\u{FEFF}{}", json!({"password": PASSWORD})));
}

#[test]
fn the_coding_identity_is_no_compression() {
    let (_backend, gate) = start("");
    assert_eq!(gate.client().with_header("Content-Encoding", "identity").login().outcome(), "200");
}

#[test]
fn a_body_that_breaks_off_is_not_forwarded() {
    let (backend, gate) = start("");
    let answer = gate.client().begin_json("/login", 100).send("{}").half_close().until_closed();
    assert!(!answer.contains(" 200 "), "{answer}");
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_malformed_body_is_told_where_and_why_and_nothing_else() {
    let (_backend, gate) = start("");
    let utf16: Vec<u8> = r#"{"secret":1}"#.bytes().flat_map(|byte| [byte, 0]).collect();
    for (body, position, cause) in [
        (&br#"{"secret": 1, }"#[..], 14, "trailing comma"),
        (br#"{"secret": "a"#, 13, "cut it short"),
        (br#"{'secret': 1}"#, 1, "single quotes"),
        (br#"{"secret": NaN}"#, 11, "NaN"),
        (br#"{"secret": "a\q"}"#, 13, "not escaped"),
        (b"{\"secret\": \"\xE4\"}", 12, "another encoding"),
        (&utf16, 1, "another encoding"),
        (b"secret=1", 0, "a form"),
    ] {
        let response = gate.client().post("/login", JSON, body);
        assert_eq!(response.outcome(), "400 BODY_MALFORMED");
        let detail = response.detail();
        assert!(detail.contains(&format!("after {position} bytes")) && detail.contains(cause), "{detail}");
        assert!(!detail.contains("secret"));
    }
}
