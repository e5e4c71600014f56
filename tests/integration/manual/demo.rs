//! `sealgate demo` does what it prints.

use std::fs;

use serde_json::json;

use crate::support::{Client, Process, Signal, eventually, free_port, isolated, run, sealgate};

const PASSWORD: &str = "correct-horse";

fn demo() -> (Process, Client) {
    let port = free_port();
    let mut command = sealgate(&["demo", "--listen", &format!("127.0.0.1:{port}")]);
    // Settings meant for `serve` must not reach the demo.
    let process = Process::spawn(command.env("SEALGATE_UPSTREAM__URL", "http://127.0.0.1:9"));
    curl_line(&process);
    assert!(process.output().contains(&format!("http://127.0.0.1:{port}")) && process.output().contains(PASSWORD));
    (process, Client::new(port))
}

fn curl_line(demo: &Process) -> String {
    let find = || demo.output().lines().find(|line| line.contains("curl ")).map(str::to_owned);
    eventually("the demo prints a curl line", || find().is_some());
    find().unwrap()
}

#[test]
fn the_backend_gets_the_plaintext_once() {
    let (_demo, client) = demo();
    let login = json!({ "username": "ada", "password": client.challenge().seal_named(PASSWORD) });
    let plain = json!({ "username": "ada", "password": PASSWORD });

    let answer = client.post_json("/login", &login);
    assert_eq!((answer.outcome(), &answer.json()["received"]), ("200".into(), &plain.to_string().into()));
    assert_eq!(client.post_json("/login", &login).outcome(), "400 E2EE_NONCE_INVALID");
    assert_eq!(client.post_json("/login", &plain).outcome(), "400 E2EE_REQUIRED");
}

#[test]
fn a_change_needs_the_old_password_and_replaces_it() {
    let (_demo, client) = demo();
    let log_in = |password: &str| {
        let body = json!({ "username": "ada", "password": client.challenge().seal(password) });
        client.post_json("/login", &body).outcome()
    };
    let change = |old: &str| {
        let challenge = client.challenge();
        let body =
            json!({ "username": "ada", "oldPassword": challenge.seal(old), "newPassword": challenge.seal("n\"ü") });
        client.post_json("/password", &body).outcome()
    };
    assert_eq!([change("wrong"), change(PASSWORD)], ["401", "200"]);
    assert_eq!([log_in(PASSWORD), log_in("n\"ü")], ["401", "200"]);
}

#[test]
fn two_can_run_at_once_and_ctrl_c_ends_them() {
    for (mut process, client) in [demo(), demo()] {
        assert!(client.get("/").text().contains(PASSWORD));
        process.signal(Signal::INT);
        assert!(process.wait().success());
    }
}

#[test]
fn a_port_in_use_is_an_error() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    let finished = run(&mut sealgate(&["demo", "--listen", &address]), "").exits(1).says(&[&address]);
    assert!(!finished.stdout.contains("curl"));
}

#[test]
#[ignore = "needs curl: use tests/run"]
fn the_curl_line_works_as_printed_wherever_the_binary_is() {
    let folder = tempfile::Builder::new().prefix("it's $here ").tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let binary = folder.path().join("sealgate");
    fs::hard_link(env!("CARGO_BIN_EXE_sealgate"), &binary).unwrap();
    let demo = Process::spawn(isolated(binary).args(["demo", "--listen", "127.0.0.1:0"]));
    run(isolated("sh").args(["-c", &curl_line(&demo)]), "").exits(0).says(&["logged in", PASSWORD]);
}
