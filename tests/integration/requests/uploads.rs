//! Large files in multipart bodies on decrypt routes.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use crate::support::{Backend, Client, FORM, Gate, Http2, PASSWORD, Wire, chunk, eventually, multipart, start};

const TYPE: &str = "multipart/form-data; boundary=edge";
const FIELD: &str = "name=\"password\"";
const FILE: &str = "name=\"photo\"; filename=\"a.jpg\"\r\nContent-Type: image/jpeg";
const TOO_LARGE: &str = "413 BODY_TOO_LARGE";
const SPENT: &str = "400 E2EE_NONCE_INVALID";
const MIB: usize = 1 << 20;

/// It has near misses of the delimiter, and no two of its batches are alike.
fn file(size: usize) -> Vec<u8> {
    let mut content = Vec::with_capacity(size);
    while content.len() < size {
        content.extend_from_slice(format!("{}\r\n--edg\r\n--edgex", content.len()).as_bytes());
        content.extend_from_slice(&[0xFF; 999]);
    }
    content.resize(size - 100, 0);
    content.resize(size, 0);
    content
}

/// Sends the head and the first `sent` bytes.
fn begin(client: &Client, body: &[u8], sent: usize) -> Wire {
    let client = client.with_header("Content-Type", TYPE).with_header("Content-Length", &body.len().to_string());
    let mut wire = client.begin("POST", "/login");
    wire.send(&body[..sent]);
    wire
}

/// Sends a body in chunks of this size, without declaring its length.
fn chunked(client: &Client, body: &[u8], size: usize) -> String {
    let client = client.with_header("Content-Type", TYPE).with_header("Transfer-Encoding", "chunked");
    let chunks: Vec<_> = body.chunks(size).chain([&b""[..]]).map(chunk).collect();
    client.begin("POST", "/login").send(chunks.concat()).response().outcome()
}

/// The content of each temporary file that the process has open.
fn on_disk(gate: &Gate) -> Vec<Vec<u8>> {
    let descriptors = fs::read_dir(gate.proc("fd")).unwrap().flatten().map(|entry| entry.path());
    let is_ours = |target: &str| target.contains("/uploads/") && target.ends_with("(deleted)");
    let ours = descriptors.filter(|path| fs::read_link(path).is_ok_and(|target| is_ours(&target.to_string_lossy())));
    ours.filter_map(|path| fs::read(path).ok()).collect()
}

fn start_with_folder(settings: &str, exists: bool) -> (Backend, Gate) {
    let backend = Backend::start();
    let gate = Gate::new(&backend.url(), settings);
    let folder = gate.path("uploads");
    if exists {
        fs::create_dir(&folder).unwrap();
    }
    (backend, gate.with_env("TMPDIR", folder.to_str().unwrap()).start())
}

#[test]
fn a_password_may_stand_before_between_or_after_files_or_be_absent() {
    let (backend, gate) = start("");
    let (client, large, small) = (gate.client(), file(2 * MIB), file(300));
    for position in [Some(0), Some(2), Some(4), None] {
        let body = |password: &str| {
            let mut parts = vec![(FILE, &large[..]), (FILE, &small), (FILE, b""), ("name=\"title\"", b"Me")];
            parts.splice(position.map_or(0..0, |at| at..at), position.map(|_| (FIELD, password.as_bytes())));
            multipart("edge", &parts)
        };
        assert_eq!(client.post("/login", TYPE, body(&client.challenge().seal(PASSWORD))).outcome(), "200");
        assert!(backend.last().body == body(PASSWORD), "{position:?}");
        assert_eq!(chunked(&client, &body(&client.challenge().seal(PASSWORD)), 7001), "200");
        let received = backend.last();
        assert!(received.body == body(PASSWORD), "{position:?}");
        assert_eq!(received.header("content-length"), Some(&*received.body.len().to_string()));
    }
}

#[test]
fn over_http2_too() {
    let (backend, gate) = start("");
    let body = |password: &str| multipart("edge", &[(FILE, &vec![b'x'; 2 * MIB]), (FIELD, password.as_bytes())]);
    let sealed = String::from_utf8(body(&gate.client().challenge().seal_named(PASSWORD))).unwrap();
    let response = Http2::in_clear(gate.port).request("POST", "/login", &[("content-type", TYPE)], &sealed).unwrap();
    assert_eq!(response.status, 200);
    assert!(backend.last().body == body(PASSWORD));
}

#[test]
fn memory_does_not_grow_with_the_upload() {
    let (_backend, gate) = start("");
    let before = gate.memory("VmHWM");
    assert_eq!(gate.client().post("/login", TYPE, multipart("edge", &[(FILE, &file(64 * MIB))])).outcome(), "200");
    assert!(gate.memory("VmHWM") - before < 25);
}

#[test]
fn a_fault_after_a_large_file_lets_nothing_through() {
    let (backend, gate) = start("");
    let large = file(2 * MIB);
    let hidden = [&large[..], b"\n--edge\nContent-Disposition: form-data; name=\"password\"\n\nclear"].concat();
    let whole = multipart("edge", &[(FILE, &large)]);
    for (body, outcome) in [
        (multipart("edge", &[(FILE, &large), (FIELD, b"clear")]), "400 E2EE_REQUIRED"),
        (multipart("edge", &[(FILE, &large), ("name=\"password\"; filename=\"a\"", b"clear")]), "400 E2EE_REQUIRED"),
        (multipart("edge", &[(FILE, &hidden)]), "400 BODY_MALFORMED"),
        (whole[..whole.len() - 5].to_vec(), "400 BODY_MALFORMED"),
    ] {
        assert_eq!(gate.client().post("/login", TYPE, body).outcome(), outcome);
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn each_limit_is_named_and_spends_the_nonce() {
    let (backend, gate) = start("limits.upload = '3MiB'");
    let client = gate.client();
    for (head, size, setting) in [
        (FILE, 4 * MIB, "limits.upload"),
        ("name=\"essay\"", 2 * MIB, "limits.request_body"),
        ("name=\"essay\"; filename=\"\"", 2 * MIB, "limits.request_body"),
        ("name=\"password\"; filename=\"a\"", 2 * MIB, "limits.request_body"),
    ] {
        let envelopes = [(); 2].map(|()| client.challenge().seal_named(PASSWORD));
        let body = |envelope: &str| multipart("edge", &[(FIELD, envelope.as_bytes()), (head, &file(size))]);
        let response = client.post("/login", TYPE, body(&envelopes[0]));
        assert_eq!(response.outcome(), TOO_LARGE);
        assert!(response.detail().contains(setting), "{head}");
        assert_eq!(chunked(&client, &body(&envelopes[1]), 50_000), TOO_LARGE);
        assert_eq!(envelopes.map(|envelope| client.send_password(envelope).outcome()), [SPENT; 2]);
    }
    assert!(client.post("/login", FORM, "x".repeat(MIB + 1)).detail().contains("limits.request_body"));
    assert_eq!(backend.count(), 0);
}

#[test]
fn only_files_wait_on_disk_and_they_share_its_space() {
    let (_backend, gate) = start_with_folder("limits.upload_space = '3MiB'", true);
    let (client, large) = (gate.client(), file(2 * MIB));
    let body = multipart("edge", &[("name=\"pin\"", b"secret"), (FILE, &large)]);
    let mut waiting = begin(&client, &body, body.len() - 20);
    eventually("the file is on disk", || on_disk(&gate).iter().any(|content| content.len() > 2 * MIB - (128 << 10)));
    assert!(on_disk(&gate).iter().all(|content| large.starts_with(content)));
    assert_eq!(fs::read_dir(gate.path("uploads")).unwrap().count(), 0);

    let envelope = client.challenge().seal_named(PASSWORD);
    let second = multipart("edge", &[(FIELD, envelope.as_bytes()), (FILE, &large)]);
    assert_eq!(client.post("/login", TYPE, second).outcome(), "429 RATE_LIMITED");
    assert_eq!(client.send_password(envelope).outcome(), SPENT);

    assert_eq!(waiting.send(&body[body.len() - 20..]).response().outcome(), "200");
    eventually("the files are closed", || on_disk(&gate).is_empty());
    assert_eq!(client.post("/login", TYPE, body).outcome(), "200");
}

#[test]
fn without_a_folder_bodies_within_the_limit_still_pass() {
    let (backend, gate) = start_with_folder("limits.request_body = '2MiB'", false);
    let body = multipart("edge", &[(FILE, &file(3 * MIB / 2))]);
    assert_eq!(gate.client().post("/login", TYPE, &body).outcome(), "200");
    assert_eq!(chunked(&gate.client(), &body, 9000), "200");
    assert!(backend.last().body == body);
    assert_eq!(gate.client().post("/login", TYPE, multipart("edge", &[(FILE, &file(3 * MIB))])).outcome(), TOO_LARGE);
    gate.wait_for_log(&["TMPDIR"]);
}

#[test]
fn files_earn_time_and_a_timeout_spends_the_nonce() {
    let (_backend, gate) = start("limits.request_timeout = '2s'");
    let client = gate.client();
    let envelope = client.challenge().seal_named(PASSWORD);
    let stalled = multipart("edge", &[(FIELD, envelope.as_bytes()), (FILE, &file(2 * MIB))]);
    let large = multipart("edge", &[(FILE, &file(4 * MIB))]);
    let (mut stalled, mut slow) = (begin(&client, &stalled, 4000), begin(&client, &large, 3 * MIB));
    assert_eq!(stalled.response().outcome(), "408 BODY_TIMEOUT");
    assert_eq!(client.send_password(envelope).outcome(), SPENT);
    sleep(Duration::from_secs(1));
    assert_eq!(slow.send(&large[3 * MIB..]).response().outcome(), "200");
}
