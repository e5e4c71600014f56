//! Exit status 0: when it is given, and all that must withhold it.

use serde_json::json;

use super::{
    lesson::{Learnt, Lesson, TYPED},
    unsealable::gzip,
};
use crate::support::{FORM, JSON, Reply, form};

/// Ends a session that would be a proof but for what `spoil` does.
fn spoilt(settings: &str, spoil: impl FnOnce(&Lesson)) -> Learnt {
    let mut lesson = Lesson::with_settings(settings);
    lesson.log_in_sealed();
    spoil(&lesson);
    lesson.end()
}

#[test]
fn a_sealed_probe_among_harmless_traffic_is_a_proof() {
    let learnt = spoilt("limits.request_body = '4KiB'", |lesson| {
        assert_eq!(lesson.client().post("/login", JSON, " ".repeat(5000)).status, 413);
        lesson.backend.reply(Reply::new("text/html", gzip("<p>Seal Probe")).header("Content-Encoding", "gzip"));
        lesson.browser_at("/page").post("/upload", "image/png", [7; 100_000]);
        lesson.client().request("HEAD", "/page", "");
    });
    assert_eq!((learnt.status, learnt.settings()), (0, json!({})), "{}", learnt.terminal);
    assert!(learnt.terminal.contains("Proven"), "{}", learnt.terminal);
}

#[test]
fn a_password_that_is_no_probe_proves_nothing() {
    let mut lesson = Lesson::with_settings("");
    assert_eq!(lesson.client().login().outcome(), "200");
    lesson.end().remarks(&["No probe was seen"]);
}

#[test]
fn a_refused_probe_has_crossed_all_the_same() {
    let learnt = spoilt("", |lesson| assert_eq!(lesson.client().send_password(TYPED).outcome(), "400 E2EE_REQUIRED"));
    learnt.remarks(&["POST /login, field password", "the request was refused"]);
    assert_eq!(learnt.settings(), json!({}));
}

#[test]
fn a_body_that_is_refused_unread_is_searched_to_its_end() {
    let learnt = spoilt("limits.request_body = '4KiB'", |lesson| {
        let body = json!({ "padding": " ".repeat(9000), "password": TYPED }).to_string();
        let mut wire = lesson.client().begin_json("/login", body.len());
        assert_eq!(wire.send(&body[..5000]).response().status, 413);
        wire.send(&body[5000..]);
        lesson.gate.wait_for_log(&["POST /login, the body"]);
    });
    learnt.remarks(&["POST /login, the body"]);
}

#[test]
fn an_optional_rule_that_let_a_probe_through_is_explained() {
    let settings = "decrypt = [{ path = '/login', fields = ['password'], mode = 'optional' }]";
    let learnt = spoilt(settings, |lesson| assert_eq!(lesson.client().send_password(TYPED).outcome(), "200"));
    learnt.remarks(&["is optional, and let the password through"]);
    assert_eq!(learnt.settings(), json!({}));
}

#[test]
fn a_missing_page_rule_is_explained_and_written() {
    let learnt = spoilt("page = [{ path = '/start' }]", |lesson| {
        lesson.browser_at("/settings").post("/change", FORM, form(&[("newPassword", TYPED)]));
    });
    learnt.remarks(&["POST /change, field newPassword", "no page rule"]);
    assert_eq!(learnt.settings(), json!({ "page": [{ "path": "/**" }] }));
}

#[test]
fn a_response_that_still_holds_the_probe_is_reported() {
    let learnt = spoilt("", |lesson| {
        let error =
            Reply::new("text/plain", gzip(format!("IDENTIFIED BY '{TYPED}'"))).header("Content-Encoding", "gzip");
        lesson.backend.reply(error.chunked(5));
        lesson.log_in_sealed();
        lesson.backend.reply(Reply::empty(302).header("Location", "/?p=SealProbe7f3a"));
        lesson.client().get("/redirect");
        lesson.backend.reply_raw("HTTP/1.1 401 SealProbe7f3a is wrong\r\nContent-Length: 0\r\n\r\n");
        lesson.client().get("/reason");
    });
    learnt.remarks(&[
        "POST /login, the response",
        "GET /redirect, response header Location",
        "GET /reason, the response",
    ]);
}

#[test]
fn an_echo_that_sealgate_empties_never_crossed() {
    let learnt = spoilt("", |lesson| {
        lesson.backend.reply(Reply::json(json!({ "input": TYPED })).status(422));
        let client = lesson.client();
        assert_eq!(client.send_password(client.challenge().seal(TYPED)).status, 422);
    });
    assert_eq!(learnt.status, 0, "{}", learnt.terminal);
}

#[test]
fn what_could_not_be_searched_withholds_the_proof() {
    let learnt = spoilt("", |lesson| {
        let client = lesson.client();
        client.with_header("Content-Encoding", "gzip").post("/broken", "text/plain", "this is no gzip at all");
        client.begin_json("/cut", 100).send("{").half_close();
        lesson.gate.wait_for_log(&["POST /cut"]);
        lesson.backend.reply(Reply::new("text/plain", "???").header("Content-Encoding", "compress"));
        client.get("/unknown");
    });
    learnt.remarks(&[
        "Not proven",
        "Not searched: POST /broken",
        "Not searched: POST /cut",
        "Not searched: GET /unknown",
    ]);
}

#[test]
fn a_request_that_is_not_even_http_withholds_the_proof() {
    let learnt = spoilt("", |lesson| {
        assert_eq!(
            lesson.client().connect().send("GET /?p=SealProbe7f3a and more HTTP/1.1\r\n\r\n").response().status,
            400
        );
        lesson.gate.wait_for_log(&["unsearched"]);
    });
    learnt.remarks(&["refused before it could be read"]);
}
