//! What a refusal looks like, and which fault it names.

use serde_json::{Value, json};

use crate::support::{FORM, JSON, MEMBER, PASSWORD, form, start};

#[test]
fn a_refusal_is_json_that_nobody_caches() {
    let (backend, gate) = start("");
    let response = gate.client().send_password(PASSWORD);
    assert_eq!(response.outcome(), "400 E2EE_REQUIRED");
    assert_eq!(response.header("content-type"), Some(JSON));
    assert_eq!(response.header("cache-control"), Some("no-store"));
    let errors = response.json()["errors"].take();
    assert_eq!(errors.as_array().unwrap().len(), 1);
    assert_eq!(errors[0].as_object().unwrap().keys().collect::<Vec<_>>(), ["id", "status", "code", "detail"]);
    assert_eq!(errors[0]["status"], 400);
    assert_eq!(backend.count(), 0);
}

#[test]
fn its_id_finds_its_line_in_the_log() {
    let (_backend, gate) = start("");
    let ids = [(); 2].map(|()| gate.client().send_password(PASSWORD).json()["errors"][0]["id"].take());
    assert_ne!(ids[0], ids[1]);
    let line = gate.wait_for_log(&[ids[1].as_str().unwrap()]);
    assert!(line.contains("E2EE_REQUIRED"), "{line}");
}

#[test]
fn every_e2ee_code_brings_a_challenge_that_works() {
    let (_backend, gate) = start("");
    let stranger = gate.client();
    let unknown = stranger.challenge().envelope(PASSWORD).naming(&format!("{}=", "A".repeat(43)));
    let challenge = stranger.challenge();
    for (body, code) in [
        (json!({"password": PASSWORD}), "E2EE_REQUIRED"),
        (json!({"password": {"iv": ""}}), "E2EE_ENVELOPE_MALFORMED"),
        (json!({"secret": stranger.challenge().seal(PASSWORD)}), "E2EE_FIELD_UNLISTED"),
        (json!({"password": unknown.text()}), "E2EE_NONCE_INVALID"),
        (
            json!({"password": challenge.envelope("x").naming(&challenge.nonce).with_bad_tag().text()}),
            "E2EE_DECRYPTION_FAILED",
        ),
    ] {
        let client = gate.client();
        let response = client.post_json("/login", &body);
        assert_eq!(response.outcome(), format!("400 {code}"));
        assert_eq!(client.send_password(response.challenge().seal(PASSWORD)).outcome(), "200", "{code}");
    }
}

#[test]
fn other_codes_bring_none() {
    let (_backend, gate) = start("");
    let response = gate.client().post("/login", JSON, "{");
    assert_eq!(response.outcome(), "400 BODY_MALFORMED");
    assert!(!response.text().contains(MEMBER));
}

#[test]
fn plaintext_of_any_json_type_is_refused() {
    let (backend, gate) = start("");
    for password in [json!(" "), json!(123456), json!(true), json!(["hunter2"]), json!({"value": "hunter2"})] {
        assert_eq!(gate.client().send_password(password.clone()).outcome(), "400 E2EE_REQUIRED", "{password}");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn an_envelope_in_an_unlisted_field_is_refused_in_either_mode() {
    for mode in ["enforce", "optional"] {
        let (backend, gate) =
            start(&format!("decrypt = [{{ path = '/login', fields = ['password'], mode = '{mode}' }}]"));
        let client = gate.client();
        let envelope = client.challenge().envelope(PASSWORD);
        for body in
            [json!({"pin": envelope.text()}), json!({"pin": envelope.json()}), json!({"a": [{"b": envelope.text()}]})]
        {
            assert_eq!(client.post_json("/login", &body).outcome(), "400 E2EE_FIELD_UNLISTED", "{mode}");
        }
        let response = client.post("/login", FORM, form(&[("pin", &envelope.text())]));
        assert_eq!(response.outcome(), "400 E2EE_FIELD_UNLISTED");
        assert_eq!(backend.count(), 0);
    }
}

#[test]
fn an_unlisted_field_may_have_members_named_key_and_iv() {
    let (backend, gate) = start("");
    let body = json!({"key": "theme", "device": {"key": "abc", "iv": "def"}, "note": "{\"key\": 1}"});
    assert_eq!(gate.client().post_json("/login", &body).outcome(), "200");
    assert_eq!(backend.last().json(), body);
}

#[test]
fn a_body_that_is_not_json_is_malformed() {
    let (backend, gate) = start("");
    let utf16: Vec<u8> = r#"{"password":"x"}"#.bytes().flat_map(|byte| [byte, 0]).collect();
    for body in [
        &br#"{"password":"cut"#[..],
        br#"{}{"password":"x"}"#,
        br#"{"password":"x",}"#,
        br#"{'password':'x'}"#,
        br#"{password:"x"}"#,
        br#"{"a":1/*,"password":"x"*/}"#,
        br#"{"a":01}"#,
        br#"{"a":"\x"}"#,
        b"password=x",
        &utf16,
    ] {
        let outcome = gate.client().post("/login", JSON, body).outcome();
        assert_eq!(outcome, "400 BODY_MALFORMED", "{}", body.escape_ascii());
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn nesting_ends_at_64_levels() {
    let (_backend, gate) = start("");
    for (depth, outcome) in [(64, "200"), (65, "400 BODY_MALFORMED"), (200_000, "400 BODY_MALFORMED")] {
        let body = "[".repeat(depth) + &"]".repeat(depth);
        assert_eq!(gate.client().post("/login", JSON, body).outcome(), outcome, "{depth}");
    }
}

#[test]
fn a_member_repeated_on_the_way_to_a_listed_field_is_malformed() {
    let (backend, gate) = start("decrypt = [{ path = '/login', fields = ['password', '$.user.pin'] }]");
    let client = gate.client();
    let sealed = json!(client.challenge().seal(PASSWORD));
    for body in [
        format!(r#"{{"password":{sealed},"password":"clear"}}"#),
        r#"{"password":null,"p\u0061ssword":""}"#.into(),
        format!(r#"{{"user":{{"pin":{sealed}}},"user":{{"pin":"clear"}}}}"#),
        format!(r#"{{"user":{{"pin":"clear","pin":{sealed}}}}}"#),
    ] {
        assert_eq!(client.post("/login", JSON, &body).outcome(), "400 BODY_MALFORMED", "{body}");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_request_has_at_most_eight_envelopes() {
    let (_backend, gate) = start("decrypt = [{ path = '/login', fields = ['$[*]'] }]");
    let client = gate.client();
    for (count, outcome) in [(8, "200"), (9, "400 BODY_MALFORMED")] {
        let challenge = client.challenge();
        let body: Value = (0..count).map(|_| challenge.seal(PASSWORD)).collect();
        assert_eq!(client.post_json("/login", &body).outcome(), outcome);
    }
}

#[test]
fn an_enforced_route_takes_no_body_that_it_cannot_read() {
    let (backend, gate) = start("");
    let (client, body) = (gate.client(), r#"{"password":"x"}"#);
    for response in [
        client.post("/login", "text/plain", body),
        client.post("/login", "application/xml", "<password>x</password>"),
        client.request("POST", "/login", body),
        client.with_header("Content-Encoding", "gzip").post("/login", JSON, body),
    ] {
        assert_eq!(response.outcome(), "415 BODY_TYPE_UNSUPPORTED");
    }
    assert_eq!(backend.count(), 0);
    assert_eq!(client.post("/login", "text/plain", "").outcome(), "200");
}

#[test]
fn of_several_faults_the_first_in_the_table_is_named() {
    let (_backend, gate) = start("decrypt = [{ path = '/login', fields = ['a', 'b', 'c', 'd'] }]");
    let envelope = gate.client().challenge().seal(PASSWORD);
    let mut members = vec![format!(r#""a":{}"#, json!(envelope))];
    let outcome =
        |members: &[String]| gate.client().post("/login", JSON, format!("{{{}}}", members.join(","))).outcome();
    assert_eq!(outcome(&members), "400 E2EE_NONCE_INVALID");
    for (member, code) in [
        (format!(r#""unlisted":{envelope}"#), "E2EE_FIELD_UNLISTED"),
        (r#""b":{"iv":""}"#.into(), "E2EE_ENVELOPE_MALFORMED"),
        (r#""c":"clear""#.into(), "E2EE_REQUIRED"),
        (r#""d":null,"d":null"#.into(), "BODY_MALFORMED"),
    ] {
        members.push(member);
        assert_eq!(outcome(&members), format!("400 {code}"));
    }
}

#[test]
fn a_browser_gets_a_page_with_the_code_and_a_way_back() {
    let (_backend, gate) = start("");
    let browser = gate.client().with_header("Accept", "text/html,application/xhtml+xml,*/*;q=0.8");
    let response = browser.post("/login", FORM, "password=x");
    assert_eq!(response.status, 400);
    assert!(response.header("content-type").unwrap().starts_with("text/html"));
    assert_eq!(response.header("cache-control"), Some("no-store"));
    assert!(response.text().contains("E2EE_REQUIRED") && response.text().contains("href="), "{}", response.text());
}

#[test]
fn the_way_back_is_the_page_before_unless_that_is_on_another_site() {
    let (_backend, gate) = start("");
    let browser = gate.client().with_header("Accept", "text/html").with_header("Host", "shop.example");
    for (referer, link) in
        [("https://shop.example/signin", "https://shop.example/signin"), ("https://other.example/", "/")]
    {
        let page = browser.with_header("Referer", referer).post("/login", FORM, "password=x").text();
        assert!(page.contains(&format!("href=\"{link}\"")), "{page}");
    }
}

#[test]
fn that_page_runs_nothing_that_the_request_brought() {
    let (_backend, gate) = start("");
    for referer in ["javascript:evil()", "http://h/\"><img src=x onerror=evil()>", "http://h/'onclick='evil()"] {
        let browser = gate.client().with_header("Accept", "text/html").with_header("Referer", referer);
        let page = browser.post("/login;'onclick='evil()", FORM, "password=x").text();
        for markup in ["javascript:evil", "<img", "'onclick"] {
            assert!(!page.contains(markup), "{page}");
        }
    }
}
