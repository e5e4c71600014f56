//! Starts the suites in `tests/browser/`, which drive Chromium, Firefox and WebKit.

use std::env;
use std::ffi::OsStr;
use std::sync::{Mutex, PoisonError};

use crate::support::{isolated, project_file, run};

/// Several browsers at once would starve the other tests.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

/// Runs a file of Node tests, given by its path below the project's root, and asserts that all of them pass.
pub fn run_suite(file: &str, variables: &[(&str, &OsStr)]) {
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let mut node = isolated("node");
    node.arg("--test-reporter=spec").arg(project_file(file));
    node.env("GATE_BINARY", env!("CARGO_BIN_EXE_sealgate")).envs(variables.iter().copied());
    for name in ["ENGINES", "PATIENCE", "CHROMIUM", "MINIBROWSER"] {
        node.envs(env::var_os(name).map(|value| (name, value)));
    }
    let finished = run(&mut node, "").exits(0).says(&[" fail 0\n", " cancelled 0\n"]);
    assert!(!finished.stdout.contains(" pass 0\n"), "{file} ran no test");
}

#[test]
#[ignore = "needs three browsers: use tests/run"]
fn forms() {
    run_suite("tests/browser/forms.test.js", &[]);
}

#[test]
#[ignore = "needs three browsers: use tests/run"]
fn requests() {
    run_suite("tests/browser/requests.test.js", &[]);
}

#[test]
#[ignore = "needs three browsers: use tests/run"]
fn pages() {
    run_suite("tests/browser/pages.test.js", &[]);
}

#[test]
#[ignore = "needs three browsers: use tests/run"]
fn demo() {
    run_suite("tests/browser/demo.test.js", &[]);
}

#[test]
#[ignore = "needs three browsers: use tests/run"]
fn package() {
    run_suite("tests/browser/package.test.js", &[]);
}
