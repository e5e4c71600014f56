//! The programs in `examples/clients`, and the worked example in `docs/clients.md`.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use base64::prelude::*;

use crate::support::{Backend, Finished, JSON, Reply, isolated, pin, project_file, run, start, tool};

const PASSWORD: &str = " \"pä&ss=+%\\ 🦭";

#[test]
#[ignore = "needs Node.js: use tests/run"]
fn javascript() {
    assert_is_a_good_client(Path::new("node"), "login.mjs");
}

#[test]
#[ignore = "needs Python's cryptography: use tests/run"]
fn python() {
    assert_is_a_good_client(&tool("clients/bin/python"), "login.py");
}

#[test]
#[ignore = "needs a JDK: use tests/run"]
fn java() {
    assert_is_a_good_client(Path::new("java"), "Login.java");
}

#[test]
fn the_worked_example_adds_up() {
    let page = fs::read_to_string(project_file("docs/clients.md")).unwrap();
    let value = |name: &str| {
        let row = page.lines().find(|line| line.starts_with(&format!("| {name} |"))).unwrap();
        row.split('`').nth(1).unwrap()
    };
    let bytes = |name| BASE64_STANDARD.decode(value(name)).unwrap();
    let key = LessSafeKey::new(UnboundKey::new(&AES_256_GCM, &bytes("AES key")).unwrap());
    assert_eq!(BASE64_URL_SAFE.decode(value("Nonce")).unwrap().len(), 32);

    let mut padded = value("Password").as_bytes().to_vec();
    padded.resize(64, 0xFF);
    for (mut data, row) in [(value("Password").into(), "Sealed"), (padded, "Sealed with padding")] {
        let iv = Nonce::try_assume_unique_for_key(&bytes("IV")).unwrap();
        key.seal_in_place_append_tag(iv, Aad::from(value("Nonce")), &mut data).unwrap();
        assert_eq!(BASE64_STANDARD.encode(data), value(row));
    }
}

fn assert_is_a_good_client(interpreter: &Path, file: &str) {
    let login = |url: &str, pin: Option<String>| -> Finished {
        run(
            isolated(interpreter).arg(project_file("examples/clients").join(file)).args([url, "alice"]).args(pin),
            PASSWORD,
        )
    };

    for algorithm in ["RSAES_OAEP_SHA_256", "RSAES_OAEP_SHA_1"] {
        let (backend, gate) = start(&format!("key.algorithm = '{algorithm}'"));
        login(&gate.url(), Some(pin(&gate.client().challenge().public_key))).exits(0).says(&["200"]);
        assert_eq!(passwords(&backend), [PASSWORD]);
    }

    let (backend, gate) = start("");
    login(&gate.url(), Some(pin(b"another key"))).exits(1).says(&["does not match the pin"]);
    assert_eq!(backend.count(), 0);

    // Between the client and sealgate, something spends the nonce of the first logins.
    let relay = Backend::start();
    for (spoilt, code) in [(1, 0), (2, 1)] {
        let (client, logins) = (gate.client(), AtomicUsize::new(0));
        relay.answer(move |request| {
            let content_type = request.header("content-type").unwrap_or(JSON);
            let relayed = || {
                client.with_header("Content-Type", content_type).request(
                    &request.method,
                    &request.target,
                    &request.body,
                )
            };
            if request.method == "POST" && logins.fetch_add(1, Ordering::SeqCst) < spoilt {
                relayed();
            }
            let response = relayed();
            Reply::new(JSON, &response.body).status(response.status)
        });
        login(&relay.url(), None).exits(code);
        assert_eq!(relay.take_requests().len(), 3, "it seals again once, with the refusal's challenge");
    }

    backend.take_requests();
    backend.reply_raw("");
    login(&gate.url(), None).exits(1).says(&["502"]);
    assert_eq!(backend.count(), 1, "it does not send again what may have arrived");
}

fn passwords(backend: &Backend) -> Vec<String> {
    let requests = backend.requests().into_iter();
    requests
        .map(|request| match request.header("content-type") {
            Some(JSON) => request.json()["password"].as_str().unwrap().into(),
            _ => request.form().remove(1).1,
        })
        .collect()
}
