//! However a request is framed, the backend reads no other request than the one that sealgate checked.

use crate::support::{FORM, Http2, JSON, PASSWORD, start};

const CLEAR: &str = r#"{"password":"in-clear"}"#;

#[test]
fn requests_that_are_framed_well_arrive() {
    let length = "POST /first HTTP/1.1\r\nHost: h\r\nContent-Length: 1\r\n\r\nx";
    let chunks = "POST /second HTTP/1.1\r\nHost: h\r\nTransfer-Encoding: chunked\r\n\r\n1;note=a\r\nx\r\n0\r\n\r\n";
    assert_eq!(forwarded(&format!("{length}{chunks}")), ["/first", "/second"]);
}

#[test]
fn a_request_has_one_host() {
    let (backend, gate) = start("");
    let client = gate.client().with_header("Host", "one.example");
    assert_eq!(client.with_header("Host", "two.example").get("/").outcome(), "400 REQUEST_MALFORMED");
    client.get("http://two.example/page");
    assert_eq!((backend.last().header_lines("host"), &*backend.last().target), (vec!["two.example"], "/page"));
}

#[test]
fn two_lengths_are_refused() {
    let hidden = hidden_request();
    let length = hidden.len();
    for lengths in [
        format!("Content-Length: 0\r\nContent-Length: {length}"),
        format!("Content-Length: {length}\r\nContent-Length: 0"),
        format!("Content-Length: {length}, 0"),
        format!("Content-Length: +{length}"),
        format!("Content-Length : {length}"),
        "Content-Length: 18446744073709551616".into(),
    ] {
        assert_eq!(
            forwarded(&format!("POST /other HTTP/1.1\r\nHost: h\r\n{lengths}\r\n\r\n{hidden}")),
            [""; 0],
            "{lengths}"
        );
    }
}

#[test]
fn a_length_beside_chunking_never_reaches_the_backend() {
    let hidden = hidden_request();
    let in_a_chunk = format!("{:x}\r\n{hidden}\r\n0\r\n\r\n", hidden.len());
    let after_the_chunks = format!("0\r\n\r\n{hidden}");
    for (length, body) in [(4, in_a_chunk), (after_the_chunks.len(), after_the_chunks)] {
        for framing in [
            format!("Content-Length: {length}\r\nTransfer-Encoding: chunked"),
            format!("Transfer-Encoding: chunked\r\nContent-Length: {length}"),
        ] {
            let targets = forwarded(&format!("POST /other HTTP/1.1\r\nHost: h\r\n{framing}\r\n\r\n{body}"));
            assert!(targets.is_empty() || targets == ["/other"], "{framing}: {targets:?}");
        }
    }
}

#[test]
fn a_disguised_transfer_coding_is_refused() {
    for (version, coding) in [
        ("1.1", "Transfer-Encoding: xchunked"),
        ("1.1", "Transfer-Encoding : chunked"),
        ("1.1", "Transfer-Encoding:\r\n chunked"),
        ("1.1", "Transfer-Encoding: chunked, identity"),
        ("1.1", "Transfer-Encoding: chunked\r\nTransfer-Encoding: identity"),
        ("1.1", "Transfer-Encoding: gzip, chunked"),
        ("1.1", "Transfer-Encoding: chunked, chunked"),
        ("1.1", "X: y\rTransfer-Encoding: chunked"),
        ("1.0", "Transfer-Encoding: chunked"),
    ] {
        let request = format!("POST /other HTTP/{version}\r\nHost: h\r\n{coding}\r\n\r\n0\r\n\r\n{}", hidden_request());
        assert_eq!(forwarded(&request), [""; 0], "{coding}");
    }
}

#[test]
fn naming_a_framing_header_in_connection_does_not_turn_a_body_into_a_request() {
    let hidden = hidden_request();
    for method in ["GET", "POST"] {
        for framed in [
            format!("Content-Length\r\nContent-Length: {}\r\n\r\n{hidden}", hidden.len()),
            format!(
                "Transfer-Encoding\r\nTransfer-Encoding: chunked\r\n\r\n{:x}\r\n{hidden}\r\n0\r\n\r\n",
                hidden.len()
            ),
        ] {
            let targets = forwarded(&format!("{method} /other HTTP/1.1\r\nHost: h\r\nConnection: {framed}"));
            assert!(targets.is_empty() || targets == ["/other"], "{method}: {targets:?}");
        }
    }
}

#[test]
fn the_unread_body_of_a_request_that_we_answer_is_not_a_request() {
    let hidden = "GET /hidden HTTP/1.1\r\nHost: h\r\n\r\n";
    for target in ["/login?password=x", "/login", "/_sealgate/challenge"] {
        let request = format!("POST {target} HTTP/1.1\r\nHost: h\r\nContent-Length: {}\r\n\r\n{hidden}", hidden.len());
        assert_eq!(forwarded(&request), [""; 0], "{target}");
    }
}

#[test]
fn an_http2_length_that_the_data_belies_hides_no_request() {
    let (backend, gate) = start("");
    for length in ["0", "1"] {
        let response =
            Http2::in_clear(gate.port).request("POST", "/other", &[("content-length", length)], &hidden_request());
        assert!(response.ok().is_none_or(|response| response.status != 200) || backend.last().body.len() <= 1);
    }
    assert!(backend.requests().iter().all(|request| request.target == "/other"));
}

#[test]
fn a_body_has_one_type() {
    let (backend, gate) = start("");
    // As JSON it has no password, and as a form it has.
    let body = r#"{"a":"&password=in-clear&"}"#;
    for response in [
        gate.client().with_header("Content-Type", JSON).post("/login", FORM, body),
        gate.client().with_header("Content-Type", FORM).post("/login", JSON, CLEAR),
        gate.client().post("/login", &format!("{JSON}, {FORM}"), body),
        gate.client().post("/login", &format!("{JSON}; charset=utf-8, {FORM}"), body),
        gate.client()
            .with_header("Content-Encoding", "identity")
            .with_header("Content-Encoding", "br")
            .post("/login", FORM, "a"),
    ] {
        assert!(matches!(response.status, 400 | 415), "{}", response.status);
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn the_type_that_we_went_by_cannot_be_dropped_as_hop_by_hop() {
    let (backend, gate) = start("");
    let client = gate.client().with_header("Connection", "Content-Type");
    let response = client.post("/login", FORM, CLEAR);
    assert!(response.status != 200 || backend.last().header("content-type") == Some(FORM));
}

#[test]
fn trailers_cannot_retype_a_body_that_we_opened() {
    let (backend, gate) = start("");
    let body = gate.client().login_body();
    let client = gate.client().with_header("Content-Type", JSON).with_header("Transfer-Encoding", "chunked");
    let chunks = format!("{:x}\r\n{body}\r\n0\r\nContent-Type: {FORM}\r\nContent-Length: 1\r\n\r\n", body.len());
    assert_eq!(client.begin("POST", "/login").send(chunks).response().status, 200);
    let request = backend.last();
    assert_eq!((request.header_lines("content-type"), request.trailers.len()), (vec![JSON], 0));
    assert_eq!(request.json()["password"], PASSWORD);
}

/// A login in clear, which must not become a request of its own.
fn hidden_request() -> String {
    format!("POST /login HTTP/1.1\r\nHost: h\r\nContent-Type: {JSON}\r\nContent-Length: {}\r\n\r\n{CLEAR}", CLEAR.len())
}

/// Sends `bytes`, and returns the targets that the backend read. Each must have come with one framing at most.
#[track_caller]
fn forwarded(bytes: &str) -> Vec<String> {
    let (backend, gate) = start("");
    // Last comes a request that sealgate answers itself, so that the connection ends once all before it is done.
    let last = gate.client().with_header("Connection", "close").head("GET", "/_sealgate/challenge");
    gate.client().connect().send(format!("{bytes}{last}")).until_closed();
    let requests = backend.requests();
    for request in &requests {
        let framings = request.header_lines("content-length").len() + request.header_lines("transfer-encoding").len();
        assert!(framings <= 1, "{:?}", request.headers);
    }
    requests.into_iter().map(|request| request.target).collect()
}
