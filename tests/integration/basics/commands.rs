//! `check`, `seal`, `keygen` and what all commands share.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use aws_lc_rs::rsa::PublicEncryptingKey;
use base64::prelude::*;
use serde_json::{Value, json};

use crate::support::{Authority, Backend, Finished, Gate, Kms, Reply, pin, run, sealgate, start};

#[test]
fn version_is_the_packages() {
    assert_eq!(command(&["--version"]).exits(0).stdout.trim(), concat!("sealgate ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn help_lists_each_command_and_has_an_example_of_it() {
    let names = ["serve", "demo", "check", "seal", "keygen", "completions"];
    command(&["--help"]).exits(0).says(&names);
    for name in names {
        command(&[name, "--help"]).exits(0).says(&["Example"]);
    }
}

#[test]
fn bad_usage_exits_with_2() {
    for arguments in [&[][..], &["server"], &["serve", "--port", "1"], &["seal"], &["keygen"], &["completions", "cmd"]]
    {
        command(arguments).exits(2);
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish"] {
        command(&["completions", shell]).exits(0).says(&["keygen", "upstream"]);
    }
}

#[test]
fn check_lists_the_rules_and_connects_to_nothing() {
    let (kms, backend) = (Kms::start(), Backend::start());
    let gate = Gate::new(&backend.url(), &kms.settings());
    gate.run(&["check"]).exits(0).says(&["/login", "/change", "oldPassword", "enforce", "/start"]);
    assert_eq!((kms.server.connections(), backend.connections()), (0, 0));
}

#[test]
fn check_connect_tries_the_key_and_the_backend() {
    let (kms, mut backend) = (Kms::start(), Backend::start());
    let gate = Gate::new(&backend.url(), &kms.settings());
    gate.run(&["check", "--connect"]).exits(0);
    assert_eq!(kms.calls("Decrypt").len(), 1);
    backend.stop();
    gate.run(&["check", "--connect"]).exits(1).says(&["upstream.url"]);
    backend.resume();
    kms.fail("DisabledException");
    gate.run(&["check", "--connect"]).exits(1).says(&["DisabledException"]);
}

#[test]
fn seal_takes_all_but_one_line_end_for_the_password() {
    let (backend, gate) = start("");
    for (input, password) in [("a", "a"), (" ü b \n", " ü b "), ("a\r\n", "a"), ("a\nb\n\n", "a\nb\n")] {
        let envelope = run(&mut sealgate(&["seal", &gate.url()]), input).exits(0).stdout;
        assert_eq!(gate.client().send_password(envelope.trim_end()).outcome(), "200");
        assert_eq!(backend.last().json()["password"], password);
    }
}

#[test]
fn seal_hides_the_passwords_length() {
    let (_backend, gate) = start("key.algorithm = 'RSAES_OAEP_SHA_1'");
    for (length, padded) in [(1, 64), (64, 64), (65, 128)] {
        let envelope = run(&mut sealgate(&["seal", &format!("{}/", gate.url())]), "x".repeat(length)).exits(0).stdout;
        let members: Value = serde_json::from_str(&envelope).unwrap();
        assert_eq!(BASE64_STANDARD.decode(members["password"].as_str().unwrap()).unwrap().len(), padded + 16);
        assert_eq!(gate.client().send_password(members).outcome(), "200");
    }
}

#[test]
fn seal_with_pins_accepts_only_those_keys() {
    let (_backend, gate) = start("");
    let (right, wrong) = (pin(&gate.client().challenge().public_key), pin(b"another key"));
    let seal =
        |pins: &[&str]| run(sealgate(&["seal", &gate.url()]).args(pins.iter().flat_map(|pin| ["--pin", pin])), "x");
    assert_eq!(gate.client().send_password(seal(&[&wrong, &right]).exits(0).stdout).outcome(), "200");
    assert_eq!(seal(&[&wrong]).exits(1).says(&["pin"]).stdout, "");
    seal(&["too short"]).exits(2);
}

#[test]
fn seal_reaches_a_server_with_a_private_authority_and_its_own_prefix() {
    let (backend, authority) = (Backend::start(), Authority::generate());
    let identity = authority.localhost();
    let gate = Gate::new(&backend.url(), "server = { prefix = '/e2ee', tls = { cert = 'crt', key = 'key' } }");
    let gate =
        gate.with_file("crt", identity.cert).with_file("key", identity.key).with_file("ca", authority.pem()).start();
    let mut seal = sealgate(&["seal", &gate.url().replace("http:", "https:"), "--prefix", "/e2ee"]);
    run(&mut seal, "x").exits(1).says(&["certificate"]);
    let envelope = run(seal.arg("--ca").arg(gate.path("ca")), "x").exits(0).stdout;
    assert_eq!(gate.client().with_tls(authority.client_config()).send_password(envelope).outcome(), "200");
}

#[test]
fn seal_takes_no_empty_password_and_no_other_encoding() {
    let (_backend, gate) = start("");
    for (input, cause) in [(&b"\n"[..], "empty"), (b"gr\xFCn", "UTF-8")] {
        run(&mut sealgate(&["seal", &gate.url()]), input).exits(1).says(&[cause]);
    }
}

#[test]
fn seal_prints_nothing_without_a_challenge() {
    let mut server = Backend::start();
    let seal = |server: &Backend| run(&mut sealgate(&["seal", &server.url()]), "x").exits(1).stdout;
    for reply in [Reply::empty(404), Reply::json(json!({})), Reply::new("text/html", "<p>Welcome")] {
        server.reply(reply);
        assert_eq!(seal(&server), "");
    }
    server.stop();
    assert_eq!(seal(&server), "");
}

#[test]
fn keygen_writes_a_private_file_that_serve_takes() {
    let backend = Backend::start();
    for (flags, bits) in [(&[][..], 2048), (&["--bits", "3072"], 3072)] {
        let gate = Gate::new(&backend.url(), "key = { provider = 'file', path = 'key.pem' }");
        run(sealgate(&["keygen"]).args(flags).arg(gate.path("key.pem")), "").exits(0);
        assert_eq!(fs::metadata(gate.path("key.pem")).unwrap().permissions().mode() & 0o777, 0o600);
        let gate = gate.start();
        assert_eq!(PublicEncryptingKey::from_der(&gate.client().challenge().public_key).unwrap().key_size_bits(), bits);
        assert_eq!(gate.client().login().outcome(), "200");
    }
}

#[test]
fn keygen_never_overwrites_and_makes_no_weak_key() {
    let folder = tempfile::tempdir().unwrap();
    let (existing, weak) = (folder.path().join("existing.pem"), folder.path().join("weak.pem"));
    fs::write(&existing, "precious").unwrap();
    run(sealgate(&["keygen"]).arg(&existing), "").exits(1).says(&["existing.pem"]);
    assert_eq!(fs::read_to_string(existing).unwrap(), "precious");
    run(sealgate(&["keygen", "--bits", "1024"]).arg(&weak), "").exits(2);
    assert!(!weak.exists());
}

fn command(arguments: &[&str]) -> Finished {
    run(&mut sealgate(arguments), "")
}
