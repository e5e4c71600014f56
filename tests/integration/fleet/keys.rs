//! Keys that sealgate holds itself.

use aws_lc_rs::rsa::KeySize;
use serde_json::Value;

use crate::support::{Authority, Backend, Gate, PASSWORD, RsaKey, pem, saved_on_windows, start};

const FILE: &str = "key = { provider = 'file', path = 'key' }";

#[test]
fn an_ephemeral_key_is_new_at_every_start() {
    let (_backend, mut gate) = start("");
    let first = gate.client().challenge().public_key;
    assert_eq!(gate.client().challenge().public_key, first);
    gate.restart();
    assert_ne!(gate.client().challenge().public_key, first);
}

#[test]
fn oaep_may_use_sha_1() {
    let (backend, gate) = start("key.algorithm = 'RSAES_OAEP_SHA_1'");
    assert_eq!(gate.client().challenge().algorithm, "RSAES_OAEP_SHA_1");
    assert_eq!(gate.client().login().outcome(), "200");
    assert_eq!(backend.last().json()["password"], PASSWORD);
}

#[test]
fn a_key_may_have_3072_or_4096_bits() {
    for size in [KeySize::Rsa3072, KeySize::Rsa4096] {
        let key = RsaKey::of_size(size);
        assert_serves(&key, key.pem());
    }
}

#[test]
fn rsa_does_not_stall_the_workers_other_connections() {
    const REQUESTS: usize = 25;
    let backend = Backend::start();
    let settings = format!("{FILE}\nserver.workers = 1\ndecrypt = [{{ path = '/login', fields = ['$[*]'] }}]");
    let gate = Gate::new(&backend.url(), &settings).with_file("key", RsaKey::of_size(KeySize::Rsa4096).pem()).start();
    let client = gate.client();
    let mut logins = [(); REQUESTS].map(|()| {
        let challenge = client.challenge();
        let body = (0..8).map(|_| challenge.seal_named(PASSWORD)).collect::<Value>().to_string();
        (client.begin_json("/login", body.len()), body)
    });
    let operations = || gate.metric("sealgate_key_operation_duration_seconds_count", &[]) as usize;
    let before = operations();
    for (wire, body) in &mut logins {
        wire.send(body);
    }
    client.challenge();
    assert!(operations() - before < 8 * REQUESTS, "the challenge waited for the logins before it");
    assert!(logins.iter_mut().all(|(wire, _)| wire.response().status == 200));
}

#[test]
fn a_key_file_is_pkcs8_or_pkcs1_in_pem_or_der() {
    let key = RsaKey::named("file");
    for content in [key.pem().as_bytes(), &key.pkcs8, pem("RSA PRIVATE KEY", key.pkcs1()).as_bytes(), key.pkcs1()] {
        assert_serves(&key, content);
    }
}

#[test]
fn a_key_file_may_be_saved_as_people_save_them() {
    let key = RsaKey::named("file");
    let (text, certificate) = (key.pem(), Authority::generate().pem());
    for content in saved_on_windows(&text) {
        assert_serves(&key, content);
    }
    assert_serves(&key, format!("Bag Attributes\n    friendlyName: login\n{certificate}{text}\nmade in 2026"));
    assert_serves(&key, text.trim_end());
}

#[test]
fn of_a_list_of_files_the_first_issues() {
    let (backend, first) = (Backend::start(), RsaKey::named("file"));
    let gate = Gate::new(&backend.url(), "key = { provider = 'file', path = ['new', 'old'] }");
    let gate = gate.with_file("new", first.pem()).with_file("old", RsaKey::named("kms").pem()).start();
    assert_eq!(gate.client().challenge().public_key, first.public);
}

#[test]
fn a_file_with_something_else_in_it_is_named_for_what_it_is() {
    let (key, identity) = (RsaKey::named("file"), Authority::generate().localhost());
    let headers = "KEY-----\nProc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC,00000000000000000000000000000000\n\n";
    let backend = Backend::start();
    for (content, cause) in [
        (pem("ENCRYPTED PRIVATE KEY", &[7; 300]), "encrypted"),
        (pem("RSA PRIVATE KEY", &[7; 300]).replacen("KEY-----\n", headers, 1), "encrypted"),
        (identity.cert, "certificate"),
        (pem("PUBLIC KEY", &key.public), "public key"),
        (identity.key, "RSA"),
        (String::new(), "key"),
    ] {
        let gate = Gate::new(&backend.url(), FILE).with_file("key", content);
        gate.run(&["serve"]).exits(2).says(&["key.path", cause]);
    }
}

#[test]
fn a_missing_file_is_named() {
    let backend = Backend::start();
    let gate = Gate::new(&backend.url(), FILE);
    gate.run(&["serve"]).exits(2).says(&["key.path", gate.path("key").to_str().unwrap()]);
}

#[track_caller]
fn assert_serves(key: &RsaKey, file: impl AsRef<[u8]>) {
    let backend = Backend::start();
    let gate = Gate::new(&backend.url(), FILE).with_file("key", file).start();
    assert_eq!(gate.client().challenge().public_key, key.public);
    assert_eq!(gate.client().login().outcome(), "200");
    assert_eq!(backend.last().json()["password"], PASSWORD);
}
