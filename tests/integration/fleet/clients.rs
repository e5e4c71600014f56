//! The programs in `examples/clients`, and the worked example in `docs/clients.md`.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use base64::prelude::*;

use super::parts::KEMS;
use crate::support::{Backend, Client, Finished, JSON, Reply, Request, isolated, pin, project_file, run, start, tool};

const PASSWORD: &str = " \"pä&ss=+%\\ 🦭";

#[test]
#[ignore = "needs Node.js: use tests/run"]
fn javascript() {
    assert_is_a_good_client(Path::new("node"), "login.mjs", &["X25519"]);
}

#[test]
#[ignore = "needs Python's cryptography: use tests/run"]
fn python() {
    assert_is_a_good_client(&tool("clients/bin/python"), "login.py", &KEMS);
}

#[test]
#[ignore = "needs a JDK: use tests/run"]
fn java() {
    assert_is_a_good_client(Path::new("java"), "Login.java", &[]);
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

/// `kems` are those that the program has, best first.
fn assert_is_a_good_client(interpreter: &Path, file: &str, kems: &[&str]) {
    let login = |url: &str, pin: Option<String>| -> Finished {
        run(
            isolated(interpreter).arg(project_file("examples/clients").join(file)).args([url, "alice"]).args(pin),
            PASSWORD,
        )
    };

    for (algorithm, one_time) in [("RSAES_OAEP_SHA_256", "offer"), ("RSAES_OAEP_SHA_1", "off")] {
        let (backend, gate) = start(&format!("key = {{ algorithm = '{algorithm}', one_time = '{one_time}' }}"));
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
            if request.method == "POST" && logins.fetch_add(1, Ordering::SeqCst) < spoilt {
                pass_on(&client, request, &request.target);
            }
            pass_on(&client, request, &request.target)
        });
        login(&relay.url(), None).exits(code);
        // A refusal's challenge has no one-time key, so a client that wants one fetches another.
        assert_eq!(relay.take_requests().len(), if kems.is_empty() { 3 } else { 4 }, "it seals again once");
    }

    // The relay lets through one of the client's KEMs at a time.
    for &kem in kems {
        let opened = || gate.metric("sealgate_envelopes_opened_total", &[("kem", kem)]);
        let (client, before, asked, only) =
            (gate.client(), opened(), format!("={}", kems.join(",")), format!("={kem}"));
        relay.answer(move |request| pass_on(&client, request, &request.target.replace(&asked, &only)));
        login(&relay.url(), None).exits(0);
        assert_eq!(opened(), before + 1.0, "{kem}");
        assert!(relay.last().text().contains("POST /login password"));
    }

    backend.take_requests();
    backend.reply_raw("");
    login(&gate.url(), None).exits(1).says(&["502"]);
    assert_eq!(backend.count(), 1, "it does not send again what may have arrived");
}

fn pass_on(client: &Client, request: &Request, target: &str) -> Reply {
    let client = client.with_header("Content-Type", request.header("content-type").unwrap_or(JSON));
    let response = client.request(&request.method, target, &request.body);
    Reply::new(JSON, &response.body).status(response.status)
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
