//! A password input that no rule lists is logged when its page is shown.

use super::site::{HTML, Site};
use crate::support::Reply;

const FINDING: &str = "a page has a password input that no rule covers";

fn form(attributes: &str, name: &str) -> String {
    format!("<form {attributes}><input type=password name={name}></form>")
}

#[test]
fn it_is_logged_once_and_without_tokens() {
    let site = Site::new("audit.ignore = ['hint']");
    let page = [
        form("method=post action='../reset/1/c9f0f895fb98ab9159f51fd0?key=in-query'", "geheim"),
        form("method=post action='/reset/2/45c48cce2e2d7fbdea1afc51'", "geheim"),
        form("method=post action=/login", "password"),
        form("method=post action=/other", "hint"),
        form("action=/other", "searched"),
        "<form method=post><input name=visible><input type=password></form>".to_owned(),
    ];
    for _ in 0..3 {
        site.show(Reply::new(HTML, page.concat()));
    }
    site.show(Reply::new(HTML, form("method=POST", "last")));
    site.gate.wait_for_log(&[FINDING, "/account/page", "last"]);

    let log = site.gate.log();
    let findings: Vec<&str> = log.lines().filter(|line| line.contains(FINDING)).collect();
    assert!(findings.len() == 2 && findings[0].contains("/reset/1/*") && findings[0].contains("geheim"), "{log}");
    assert!(!log.contains("c9f0f895") && !log.contains("in-query"), "{log}");
}

#[test]
fn unless_the_audit_is_off() {
    let site = Site::new("audit.unprotected = 'off'");
    site.show(Reply::new(HTML, form("method=post", "geheim")));
    site.show(Reply::new(HTML, "<p>").header("Content-Encoding", "compress"));
    site.gate.wait_for_log(&["UPSTREAM_FAILED"]);
    assert!(!site.gate.log().contains(FINDING));
}
