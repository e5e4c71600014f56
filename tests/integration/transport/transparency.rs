//! What no rule touches passes as if sealgate were not there.

use super::chunked_head;
use crate::support::{Http2, JSON, MEMBER, Reply, chunk, start};

#[test]
fn method_target_host_and_body_arrive_unchanged() {
    let (backend, gate) = start("");
    let (client, body) = (gate.client().with_header("Host", "Shop.Example:8443"), (0..=255).collect::<Vec<u8>>());
    for (method, target) in [("REPORT", "/a%2Fb/%2e%2e//c/./d;x=1?q=a+b%20c&&q"), ("PUT", "/?"), ("OPTIONS", "*")] {
        assert_eq!(client.request(method, target, &body).status, 200);
        let request = backend.last();
        assert_eq!((&*request.method, &*request.target, &request.body), (method, target, &body));
        assert_eq!(request.header_lines("host"), ["Shop.Example:8443"]);
    }
}

#[test]
fn end_to_end_headers_pass_both_ways_line_by_line() {
    let (backend, gate) = start("");
    let sent = [("Authorization", "Bearer t"), ("X-List", "b"), ("X-List", "a"), ("X-Empty", ""), ("X-Name", "Zoë")];
    let answered = [("Set-Cookie", "b=1; Path=/"), ("Set-Cookie", "a=2"), ("Date", "Thu, 01 Jan 2026 00:00:00 GMT")];
    backend.reply(answered.iter().fold(Reply::empty(200), |reply, (name, value)| reply.header(name, value)));
    let response = sent.iter().fold(gate.client(), |client, (name, value)| client.with_header(name, value)).get("/");
    for (message, headers) in [(backend.last().message, &sent[..]), (response.message, &answered)] {
        for (name, _) in headers {
            let expected: Vec<_> = headers.iter().filter(|(other, _)| other == name).map(|(_, value)| *value).collect();
            assert_eq!(message.header_lines(name), expected);
        }
    }
}

#[test]
fn a_request_gains_only_forwarded_headers() {
    let (backend, gate) = start("");
    gate.client().get("/");
    let names: Vec<_> = backend.last().headers.iter().map(|(name, _)| name.to_lowercase()).collect();
    assert!(names.iter().all(|name| name == "host" || name.starts_with("x-forwarded-")), "{names:?}");
}

#[test]
fn hop_by_hop_headers_stop_here() {
    let (backend, gate) = start("");
    let hops =
        [("Connection", "keep-alive, x-hop"), ("X-Hop", "1"), ("Keep-Alive", "timeout=5"), ("Proxy-Connection", "x")];
    backend.reply(hops.iter().fold(Reply::empty(200), |reply, (name, value)| reply.header(name, value)));
    let response = hops.iter().fold(gate.client(), |client, (name, value)| client.with_header(name, value)).get("/");
    for message in [backend.last().message, response.message] {
        assert_eq!(hops.map(|(name, _)| message.header(name)), [None; 4]);
    }
}

#[test]
fn a_redirect_is_the_clients_to_follow() {
    let (backend, gate) = start("");
    let location = format!("{}/next", backend.url());
    backend.reply(Reply::empty(307).header("Location", &location));
    let response = gate.client().login();
    assert_eq!((response.status, response.header("location"), backend.count()), (307, Some(&*location), 1));
}

#[test]
fn a_range_passes() {
    let (backend, gate) = start("");
    backend.reply(Reply::new("video/mp4", "cd").status(206).header("Content-Range", "bytes 2-3/9"));
    let response = gate.client().with_header("Range", "bytes=2-3").get("/film");
    assert_eq!(backend.last().header("range"), Some("bytes=2-3"));
    assert_eq!(
        (response.status, response.header("content-range"), &*response.text()),
        (206, Some("bytes 2-3/9"), "cd")
    );
}

#[test]
fn answers_without_a_body_keep_the_connection_in_step() {
    let (backend, gate) = start("");
    let mut wire = gate.client().connect();
    for target in ["/file", "/start"] {
        for (method, status) in [("HEAD", 200), ("GET", 204), ("GET", 304)] {
            backend.reply(Reply::new(JSON, "{}").status(status));
            let response = wire.send(gate.client().head(method, target)).response_head().unwrap();
            assert_eq!(response.status, status);
            assert!(method != "HEAD" || target == "/start" || response.header("content-length") == Some("2"));
        }
    }
    backend.reply(Reply::new(JSON, "{}"));
    assert_eq!(wire.send(gate.client().head("GET", "/")).response().text(), "{}");
}

#[test]
fn an_http_1_0_client_needs_no_host_and_gets_no_chunks() {
    let (backend, gate) = start("");
    backend.reply(Reply::new(JSON, r#"{"a":1}"#).chunked(2));
    for (target, end) in [("/file", r#"{"a":1}"#), ("/start", MEMBER)] {
        let response = gate.client().connect().send(format!("GET {target} HTTP/1.0\r\n\r\n")).response();
        assert_eq!(response.header("transfer-encoding"), None);
        assert!(response.text().contains(end));
        assert!(backend.last().header("host").is_some());
    }
}

#[test]
fn an_http_1_0_backend_may_end_its_body_by_closing() {
    let (backend, gate) = start("");
    backend.reply_raw("HTTP/1.0 200 OK\r\nContent-Type: application/json\r\n\r\n{\"a\":1}");
    let mut wire = gate.client().connect();
    for target in ["/file", "/start"] {
        assert_eq!(wire.send(gate.client().head("GET", target)).response().json()["a"], 1);
    }
}

#[test]
fn trailers_pass_both_ways() {
    let (backend, gate) = start("");
    let body = [chunk("data"), b"0\r\nx-sum: 42\r\n\r\n".into()].concat();
    let trailers = [("x-sum".to_owned(), "42".to_owned())];
    let lower = |lines: &[(String, String)]| {
        lines.iter().map(|(name, value)| (name.to_lowercase(), value.clone())).collect::<Vec<_>>()
    };
    let client = gate.client().with_header("Transfer-Encoding", "chunked").with_header("Trailer", "x-sum");
    client.begin("PUT", "/file").send(&body).response();
    assert_eq!(lower(&backend.last().trailers), trailers);

    let head = chunked_head("text/plain").replace("\r\n\r\n", "\r\nTrailer: x-sum\r\n\r\n");
    backend.reply_raw([head.as_bytes(), &body].concat());
    assert_eq!(lower(&gate.client().with_header("TE", "trailers").get("/file").trailers), trailers);
    assert_eq!(backend.last().header("te"), Some("trailers"));
    assert_eq!(
        Http2::in_clear(gate.port).request("GET", "/file", &[("te", "trailers")], "").unwrap().trailers,
        trailers
    );
}

#[test]
fn a_client_that_expects_100_continue_gets_it() {
    let (backend, gate) = start("");
    let client = gate.client().with_header("Expect", "100-continue");
    for target in ["/upload", "/login"] {
        let body = gate.client().login_body();
        let mut wire = client.begin_json(target, body.len());
        assert_eq!(wire.response().status, 100);
        assert_eq!(wire.send(body).response().status, 200);
        assert!(backend.last().json()["password"].is_string());
    }
}

#[test]
fn a_backends_interim_answers_do_not_end_the_exchange() {
    let (backend, gate) = start("");
    backend.reply_raw(
        "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 201 Made\r\nContent-Length: 0\r\n\r\n",
    );
    let mut wire = gate.client().begin("GET", "/");
    assert_eq!((0..3).map(|_| wire.response().status).find(|&status| status >= 200), Some(201));
}

#[test]
fn a_client_that_closes_its_half_still_gets_its_answer() {
    let (_backend, gate) = start("");
    let client = gate.client();
    let body = client.login_body();
    assert_eq!(client.begin_json("/login", body.len()).send(body).half_close().response().status, 200);
    assert_eq!(client.begin("GET", "/").half_close().response().status, 200);
}

#[test]
fn pipelined_requests_are_answered_in_order() {
    let (backend, gate) = start("");
    backend.answer(|request| Reply::new("text/plain", &request.target));
    let mut wire = gate.client().connect();
    wire.send(["/1", "/login?password=x", "/3"].map(|target| gate.client().head("GET", target)).concat());
    assert_eq!(
        [wire.response().text(), wire.response().outcome(), wire.response().text()],
        ["/1", "400 E2EE_REQUIRED", "/3"]
    );
}
