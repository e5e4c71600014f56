//! A standard error that is read slowly or not at all.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::Duration;

use rustix::process::{Pid, kill_process};

use super::hash_service;
use crate::support::{Backend, Gate, Signal, eventually};

const DROPPED: &str = "sealgate_log_lines_dropped_total";
const BATCH: usize = 200;

/// sealgate with its standard error in a pipe. It is killed on drop.
struct Piped(Child);

#[test]
fn requests_go_on_and_the_process_still_ends() {
    let (gate, mut process) = start_piped();
    flood(&gate, 5 * BATCH);
    process.terminate();
    eventually("it has ended", || process.0.try_wait().unwrap().is_some());
    assert!(process.0.wait().unwrap().success());
}

#[test]
fn each_line_is_written_or_counted_and_a_slow_reader_gets_the_last_ones() {
    let (gate, mut process) = start_piped();
    let mut sent = 0;
    while gate.metric(DROPPED, &[]) == 0.0 {
        assert!(sent < 20_000, "the queue has no bound");
        sent += flood(&gate, 5 * BATCH);
    }
    let dropped = gate.metric(DROPPED, &[]) as usize;

    process.terminate();
    let mut lines = Vec::new();
    for line in BufReader::new(process.0.stderr.take().unwrap()).lines() {
        lines.push(line.unwrap());
        if lines.len() % 100 == 0 {
            sleep(Duration::from_millis(30));
        }
    }
    assert_eq!(lines.iter().filter(|line| line.contains("/_sealgate/challenge")).count() + dropped, sent);
    assert!(lines.last().unwrap().contains("stopped"), "{:?}", lines.last());
}

#[test]
fn an_error_comes_after_the_lines_that_were_logged_before_it() {
    let backend = Backend::start();
    let gate = hash_service(&backend.url().replace("http://", ""));
    let said = gate.run(&["serve"]).exits(1).says(&["listening"]).stderr;
    assert!(said.lines().last().unwrap().starts_with("error: cannot listen"), "{said}");
}

fn start_piped() -> (Gate, Piped) {
    let gate = Gate::new("http://127.0.0.1:9", "log.access = true");
    let process = Piped(gate.command(&["serve"]).stderr(Stdio::piped()).spawn().unwrap());
    eventually("it is ready", || gate.is_ready());
    (gate, process)
}

/// Each request is answered by sealgate itself, and makes one line of the access log.
fn flood(gate: &Gate, count: usize) -> usize {
    let mut wire = gate.client().connect();
    for _ in 0..count / BATCH {
        wire.send("GET /_sealgate/challenge HTTP/1.1\r\nHost: h\r\n\r\n".repeat(BATCH));
        assert!((0..BATCH).all(|_| wire.try_response().is_ok()));
    }
    count
}

impl Piped {
    fn terminate(&self) {
        kill_process(Pid::from_child(&self.0), Signal::TERM).unwrap();
    }
}

impl Drop for Piped {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
