//! Starts the suites in `tests/browser/`, which drive Chromium.

use std::sync::{Mutex, PoisonError};

use crate::support::{isolated, project_file, run, tool};

/// Several browsers at once would starve the other tests.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

fn suite(name: &str) {
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let mut node = isolated("node");
    node.arg(project_file(&format!("tests/browser/{name}.test.js")));
    node.env("GATE_BINARY", env!("CARGO_BIN_EXE_sealgate")).env("DJANGO_PYTHON", tool("django/bin/python"));
    run(&mut node, "").exits(0).says(&["fail 0"]);
}

#[test]
#[ignore = "needs Chromium: use tests/run"]
fn forms() {
    suite("forms");
}

#[test]
#[ignore = "needs Chromium: use tests/run"]
fn requests() {
    suite("requests");
}

#[test]
#[ignore = "needs Chromium: use tests/run"]
fn failure() {
    suite("failure");
}

#[test]
#[ignore = "needs Chromium: use tests/run"]
fn policy() {
    suite("policy");
}

#[test]
#[ignore = "needs Chromium and Django: use tests/run"]
fn django() {
    suite("django");
}
