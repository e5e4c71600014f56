//! Adding a challenge to the backend's JSON responses.

use serde_json::{Value, json};

use crate::support::{Backend, Challenge, Gate, JSON, MEMBER, PASSWORD, Reply, start};

#[test]
fn an_injected_challenge_opens_a_login_whatever_the_status() {
    let (backend, gate) = start("");
    for status in [200, 201, 302, 401, 500] {
        backend.reply(Reply::json(json!({})).status(status));
        let client = gate.client();
        let response = client.request("POST", "/start", "");
        assert_eq!(response.status, status);
        client.send_password(response.challenge().seal(PASSWORD));
        assert_eq!(backend.last().json()["password"], PASSWORD);
    }
}

#[test]
fn every_other_byte_stays_as_it_was() {
    let (backend, gate) = start("");
    let body = " {\"id\" :987654321098765432109876543210,\r\n\t\"b\":[0.50,\"\\u0041\\/\"],\"a\":1,\"a\":2 }\n";
    backend.reply(Reply::new(JSON, body));
    let response = gate.client().get("/start");
    let member = format!("\"{MEMBER}\":{}", response.json()[MEMBER]);
    assert_eq!(response.text().replace(&format!(",{member}"), "").replace(&format!("{member},"), ""), body);
}

#[test]
fn a_member_of_that_name_is_replaced() {
    let (backend, gate) = start("");
    backend.reply(Reply::new(JSON, format!(r#"{{"{MEMBER}":"stale","a":1,"{MEMBER}":{{"nonce":"stale"}}}}"#)));
    let client = gate.client();
    let response = client.get("/start");
    assert!(!response.text().contains("stale"), "{}", response.text());
    assert_eq!(response.json()["a"], 1);
    assert_eq!(client.send_password(response.challenge().seal(PASSWORD)).outcome(), "200");
}

#[test]
fn no_cache_may_keep_the_response() {
    let (backend, gate) = start("");
    let dropped = [
        "ETag",
        "Last-Modified",
        "Content-MD5",
        "Digest",
        "Content-Digest",
        "Repr-Digest",
        "CDN-Cache-Control",
        "Cloudflare-CDN-Cache-Control",
        "Surrogate-Control",
    ];
    let reply = Reply::json(json!({})).header("Cache-Control", "public").header("Cache-Control", "max-age=600");
    backend.reply(dropped.iter().fold(reply.header("X-Own", "kept"), |reply, name| reply.header(name, "max-age=600")));
    let response = gate.client().get("/start");
    assert_eq!(response.header_lines("cache-control"), ["no-store"]);
    assert_eq!(dropped.map(|name| response.header(name)), [None; 9]);
    assert_eq!(response.header("x-own"), Some("kept"));
}

#[test]
fn no_304_can_stand_in_for_it() {
    let (backend, gate) = start("");
    let conditions = ["If-None-Match", "If-Modified-Since"];
    let client = conditions.iter().fold(gate.client(), |client, name| client.with_header(name, "\"1\""));
    for (target, kept) in [("/start", false), ("/logo.png", true)] {
        client.get(target);
        assert_eq!(conditions.map(|name| backend.last().header(name).is_some()), [kept; 2], "{target}");
    }
}

#[test]
fn the_backends_cookies_arrive_beside_ours() {
    let (backend, gate) = start("");
    let cookies = ["session=1; Expires=Wed, 01 Jan 2070 00:00:00 GMT", "csrf=2"];
    backend.reply(Reply::json(json!({})).header("Set-Cookie", cookies[0]).header("Set-Cookie", cookies[1]));
    let response = gate.client().get("/start");
    let (ours, theirs): (Vec<_>, Vec<_>) =
        response.header_lines("set-cookie").into_iter().partition(|line| line.starts_with("sealgate="));
    assert_eq!((ours.len(), theirs), (1, cookies.into()));
}

#[test]
fn the_first_selected_object_that_meets_the_condition_gets_it() {
    let (backend, gate) = start(
        "[[inject]]
        path = '/start'
        into = ['$.first', '$.steps[*]']
        when = { next = ['PIN', 'PASSWORD'], also = ['YES'] }",
    );
    for (body, place) in [
        (json!({"first": {"next": "PASSWORD"}}), Some("/first")),
        (json!({"first": {"next": "OTP", "also": "YES"}}), Some("/first")),
        (json!({"steps": [{"next": "PIN"}], "first": {"next": "PIN"}}), Some("/first")),
        (json!({"first": "PIN", "steps": [{"next": "OTP"}, {"next": "PIN"}, {"next": "PIN"}]}), Some("/steps/1")),
        (json!({"next": "PIN", "first": {"next": "YES", "inner": {"next": "PIN"}}}), None),
    ] {
        backend.reply(Reply::json(body.clone()));
        let mut answer = gate.client().get("/start").json();
        if let Some(place) = place {
            let object = answer.pointer_mut(place).unwrap();
            Challenge::within(object);
            object.as_object_mut().unwrap().remove(MEMBER);
        }
        assert_eq!(answer, body);
    }
}

#[test]
fn the_first_rule_that_matches_path_and_method_applies() {
    let (backend, gate) =
        start("inject = [{ path = '/start', methods = ['POST'], into = ['$.a'] }, { path = '/*', into = ['$.b'] }]");
    let places = |method, target| places(&backend, &gate, method, target);
    assert_eq!(places("POST", "/START/"), ["a"]);
    assert_eq!(places("GET", "/start"), ["b"]);
    assert_eq!(places("GET", "/start/deeper"), [""; 0]);
}

#[test]
fn a_route_can_open_a_request_and_inject_into_its_response() {
    let (backend, gate) = start("inject = [{ path = '/login' }]");
    backend.reply(Reply::json(json!({"wrong": true})).status(401));
    let client = gate.client();
    assert_eq!(client.send_password(client.login().challenge().seal("second try")).outcome(), "401");
    assert_eq!(backend.last().json()["password"], "second try");
}

#[test]
fn a_response_with_no_place_for_it_passes_unchanged() {
    let (backend, gate) = start("");
    for (content_type, body) in [(JSON, "[{}]"), (JSON, "null"), (JSON, "{\"a\":"), (JSON, ""), ("text/html", "{}")] {
        backend.reply(Reply::new(content_type, body).header("ETag", "\"1\"").header("Cache-Control", "max-age=9"));
        let response = gate.client().get("/start");
        assert_eq!((response.status, response.text()), (200, body.into()));
        let headers = ["etag", "cache-control", "set-cookie"].map(|name| response.header(name));
        assert_eq!(headers, [Some("\"1\""), Some("max-age=9"), None], "{body}");
    }
    assert_eq!(gate.metric("sealgate_challenges_total", &[]), 0.0);
}

/// The members of the backend's answer that come back with a challenge.
fn places(backend: &Backend, gate: &Gate, method: &str, target: &str) -> Vec<String> {
    backend.reply(Reply::json(json!({"a": {}, "b": {}})));
    let Value::Object(body) = gate.client().request(method, target, "").json() else { panic!("not an object") };
    body.into_iter().filter(|(_, object)| object.get(MEMBER).is_some()).map(|(name, _)| name).collect()
}
