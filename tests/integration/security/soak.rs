//! Mixed good and bad traffic, for a few seconds or for `SOAK_SECONDS`:
//!
//! ```sh
//! SOAK_SECONDS=600 cargo test --release --test integration soak -- --nocapture
//! ```
//!
//! Every answer is checked, and no file descriptor may stay open. From a minute on, memory must be flat too.

use std::env;
use std::time::{Duration, Instant};

use crate::support::{FORM, Gate, Http2, JSON, PASSWORD, Reply, Response, eventually, form, in_parallel, start};

const CLIENTS: usize = 4;
const PHASES: u32 = 10;
/// Idle backend connections: each of the two workers may keep one for each client, and for each that left early.
const POOLED: usize = 2 * 2 * CLIENTS;

#[test]
fn mixed_traffic_leaves_memory_and_descriptors_flat() {
    let length = Duration::from_secs(env::var("SOAK_SECONDS").map_or(3, |seconds| seconds.parse().unwrap()));
    // The store is full, and so at its final size, early in the run.
    let (backend, gate) = start("server.workers = 2\nnonces.capacity = 2000");
    backend.answer(|request| match &*request.target {
        "/broken" => Reply::empty(200).header("Content-Length", "nonsense"),
        _ => Reply::new(JSON, format!(r#"{{"opened":{}}}"#, request.text().contains("c91e"))).chunked(7),
    });
    let descriptors = || gate.metric("process_open_fds", &[]) as usize;
    let at_start = descriptors();

    let mut memory = Vec::new();
    for phase in 1..=PHASES {
        let end = Instant::now() + length / PHASES;
        let rounds = in_parallel(CLIENTS, |_| (1..).inspect(|_| round(&gate)).find(|_| Instant::now() > end).unwrap());
        backend.take_requests();
        memory.push(gate.memory("VmRSS"));
        let rounds: usize = rounds.iter().sum();
        println!("phase {phase}: {rounds} rounds, {} MiB, {} descriptors", gate.memory("VmRSS"), descriptors());
    }

    eventually("the descriptors are closed", || descriptors() <= at_start + POOLED);
    assert!(!gate.log().contains("panicked"));
    if length >= Duration::from_secs(60) {
        let (early, late) = memory.split_at(memory.len() / 2);
        assert!(late.iter().max().unwrap() <= &(early.iter().max().unwrap() + 4), "{memory:?} MiB");
    }
}

/// One of everything.
fn round(gate: &Gate) {
    let client = gate.client();
    let opened = |response: Response| assert_eq!(response.json()["opened"], true, "{}", response.text());
    opened(client.send_password(client.get("/start").challenge().seal(PASSWORD)));
    opened(client.post("/login", FORM, form(&[("password", &client.challenge().seal(PASSWORD))])));
    let body = client.login_body();
    opened(Http2::in_clear(gate.port).request("POST", "/login", &[("content-type", JSON)], &body).unwrap());

    let forged = client.challenge().envelope(PASSWORD).with_bad_tag().text();
    for (response, outcome) in [
        (client.send_password(forged), "400 E2EE_DECRYPTION_FAILED"),
        (client.post("/login", JSON, body), "400 E2EE_NONCE_INVALID"),
        (client.send_password(PASSWORD), "400 E2EE_REQUIRED"),
        (client.post("/login", JSON, "[".repeat(20_000)), "400 BODY_MALFORMED"),
        (client.begin_json("/login", 1 << 30).response(), "413 BODY_TOO_LARGE"),
        (client.get("/broken"), "502 UPSTREAM_FAILED"),
        (client.connect().send("\x16\x03\x01 not HTTP\r\n\r\n").response(), "400"),
    ] {
        assert_eq!(response.outcome(), outcome);
    }

    // Clients that leave: at once, in a head, in a buffered body, in a streamed one, and before the answer.
    client.connect();
    client.connect().send("GET / HT");
    client.begin_json("/login", 5000).send("{");
    client.begin_json("/upload", 500_000).send("{");
    client.begin("GET", "/start");
}
