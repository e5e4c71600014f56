//! The places that no rule can seal: each gets a comment, and no rule.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compression, write::GzEncoder};
use serde_json::json;

use super::lesson::{Lesson, TYPED, with_basic};
use crate::support::{FORM, JSON, chunk, form, multipart};

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn each_way_past_the_rules_is_reported() {
    let mut lesson = Lesson::without_rules();
    let client = lesson.client();
    let login = json!({ "password": TYPED }).to_string();
    client.get(&format!("/query?{}", form(&[("q", TYPED)])));
    client.get("/path/SealProbe7f3a");
    client.with_header("Cookie", "remember=SealProbe7f3a").get("/cookie");
    client.with_header("Referer", "http://localhost/?p=%53ealProbe7f3a").get("/referrer");
    client.with_header("Authorization", "Bearer SealProbe7f3a").get("/bearer");
    client.with_header("SealProbe7f3a", "1").get("/header");
    client.post("/xml", "text/xml", format!("<p>{TYPED}</p>"));
    client.post("/utf16", JSON, login.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    client.post("/curl", FORM, &login);
    client.post("/name", FORM, "SealProbe7f3a=1");
    client.post("/random", FORM, form(&[("pw_7f3a6d081884c7d6", TYPED)]));
    client.post_json("/key", &json!({ TYPED: 1 }));
    client.post_json("/base64", &json!({ "blob": BASE64_STANDARD.encode(format!("x{TYPED}")) }));
    client.with_header("Content-Encoding", "gzip").post("/gzip", JSON, gzip(&login));
    let file = multipart("B", &[("name=\"f\"; filename=\"f\"", TYPED.as_bytes())]);
    client.post("/file", "multipart/form-data; boundary=B", file);
    let mut wire = client.with_header("Transfer-Encoding", "chunked").begin("POST", "/chunks");
    wire.send([chunk("Seal"), chunk("Probe"), b"0\r\nX-Last: SealProbe7f3a\r\n\r\n".into()].concat()).response();

    let learnt = lesson.end();
    assert_eq!(learnt.settings(), json!({ "upstream": { "url": lesson.backend.url() } }));
    learnt.remarks(&[
        "nothing to seal",
        "GET /query, query parameter q",
        "GET /path/*, the path",
        "GET /cookie, header Cookie",
        "GET /referrer, header Referer",
        "GET /bearer, header Authorization",
        "GET /header, header *",
        "POST /xml, the body Only valid JSON",
        "POST /utf16, the body Only valid JSON",
        "POST /curl, field password The body is JSON under another",
        "POST /name, the body It is part of a name",
        "POST /random, the body Its name has an id",
        "POST /key, the body It is part of a name",
        "POST /base64, field blob",
        "POST /gzip, the body A compressed request",
        "POST /file, the body It is within an uploaded file",
        "POST /chunks, the body",
        "POST /chunks, a trailer",
    ]);
}

#[test]
fn a_graphql_literal_cannot_be_sealed_but_a_variable_can() {
    let mut lesson = Lesson::without_rules();
    let client = lesson.client();
    client.post_json("/graphql", &json!({ "query": format!("mutation {{ signIn(password: \"{TYPED}\") }}") }));
    client.post_json(
        "/graphql",
        &json!({ "query": "mutation($p: String) { signIn(password: $p) }", "variables": { "p": TYPED } }),
    );
    let learnt = lesson.end();
    learnt.remarks(&["Cannot be sealed: POST /graphql, field query", "in GraphQL, as a variable"]);
    assert_eq!(learnt.settings()["decrypt"], json!([{ "path": "/graphql", "fields": ["$.variables.p"] }]));
}

#[test]
fn a_websocket_login_cannot_be_sealed() {
    let mask = [9, 8, 7, 6];
    let frame = |flags: u8, text: &str| {
        let masked = text.bytes().zip(mask.iter().cycle()).map(|(byte, mask)| byte ^ mask);
        [flags, 0x80 | u8::try_from(text.len()).unwrap()].into_iter().chain(mask).chain(masked).collect::<Vec<_>>()
    };
    let login = [frame(0x01, r#"{"password":"Seal"#), frame(0x80, r#"Probe7f3a"}"#)].concat();
    let (sent, answer) = (login.clone(), b"\x81\x11no: SealProbe7f3a");

    let mut lesson = Lesson::without_rules();
    lesson.backend.take_over(move |_, wire| {
        wire.send("HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n");
        assert_eq!(wire.exactly(sent.len())?, sent);
        wire.write_all(answer)
    });
    let client = lesson.client().with_header("Connection", "upgrade").with_header("Upgrade", "websocket");
    let mut wire = client.begin("GET", "/socket");
    assert_eq!(wire.response().status, 101);
    assert_eq!(wire.send(login).exactly(answer.len()).unwrap(), answer);
    drop(wire);

    let learnt = lesson.end();
    learnt.remarks(&["Cannot be sealed: GET /socket, a WebSocket message", "Sent back: GET /socket"]);
    assert!(learnt.settings().get("decrypt").is_none());
}

#[test]
fn the_browsers_basic_dialog_gets_no_rule_that_would_lock_it_out() {
    let mut lesson = Lesson::without_rules();
    let browser = with_basic(&lesson.browser_at("/manager"), TYPED);
    browser.with_header("Sec-Fetch-Mode", "navigate").get("/manager");
    browser.with_header("Sec-Fetch-Dest", "empty").get("/manager/status");
    let learnt = lesson.end();
    learnt.remarks(&["GET /manager, header Authorization The browser's own Basic dialog"]);
    assert!(learnt.settings().get("decrypt").is_none());
}
