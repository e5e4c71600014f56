//! Starts the suites in `tests/apps/`, each of which drives a real application in Chromium, Firefox and WebKit.

use crate::browsers::run_suite;
use crate::support::tool;

fn suite(name: &str) {
    run_suite(&format!("tests/apps/{name}.test.js"), &[("TEST_TOOLS", tool("").as_os_str())]);
}

#[test]
#[ignore = "needs browsers and the application: use tests/run"]
fn allauth() {
    suite("allauth");
}

#[test]
#[ignore = "needs browsers and the application: use tests/run"]
fn django() {
    suite("django");
}

#[test]
#[ignore = "needs browsers and the application: use tests/run"]
fn htmx() {
    suite("htmx");
}

#[test]
#[ignore = "needs browsers and the application: use tests/run"]
fn next() {
    suite("next");
}

#[test]
#[ignore = "needs browsers and the application: use tests/run"]
fn tomcat() {
    suite("tomcat");
}

#[test]
#[ignore = "needs browsers and the application: use tests/run"]
fn verdaccio() {
    suite("verdaccio");
}

#[test]
#[ignore = "needs browsers and the application: use tests/run"]
fn wordpress() {
    suite("wordpress");
}
