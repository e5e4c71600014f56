//! New values: their functions, costs and subjects.

use base64::prelude::*;
use serde_json::json;

use super::service::{KEY_FILE, PASSWORD, Service};
use crate::support::Kms;

pub const CHEAP_FUNCTIONS: [&str; 4] = [
    "hashes.function = 'argon2id'\nhashes.cost = { memory = '1MiB', iterations = 1 }",
    "hashes.function = 'scrypt'\nhashes.cost = { memory = '1MiB', parallelism = 2 }",
    "hashes.function = 'bcrypt'\nhashes.cost.work_factor = 4",
    "hashes.function = 'pbkdf2-sha256'\nhashes.cost.iterations = 1000",
];

#[test]
fn costs_default_to_owasps() {
    for (settings, start) in [
        ("", "$argon2id$v=19$m=19456,t=2,p=1$"),
        ("hashes.function = 'bcrypt'", "$2b$10$"),
        ("hashes.function = 'pbkdf2-sha256'", "$pbkdf2-sha256$i=600000,l=32$"),
    ] {
        let service = Service::start(&format!("{KEY_FILE}{settings}"));
        let bare = service.converted("unwrap", &service.hash(PASSWORD, None));
        assert!(bare.starts_with(start), "{bare}");
    }
    // An unoptimised build takes too long over 128 MiB.
    Service::start(&format!("{KEY_FILE}hashes.function = 'scrypt'")).gate.wait_for_log(&["scrypt (ln=17, p=1)"]);
}

#[test]
fn with_every_function_all_of_a_password_counts() {
    for function in CHEAP_FUNCTIONS {
        let service = Service::start(&format!("{KEY_FILE}{function}"));
        for password in ["", " padded ", PASSWORD, "a\0b", &"x".repeat(71), &"x".repeat(72), &"é".repeat(5000)] {
            let hash = service.hash(password, None);
            assert_eq!(service.verdict(password, &hash, None), "valid", "{function}");
            for wrong in [format!("{password}x"), format!("{password}\0{password}\0x")] {
                assert_eq!(service.verdict(&wrong, &hash, None), "invalid", "{function}");
            }
        }
    }
}

#[test]
fn another_function_or_cost_brings_a_rehash() {
    let mut service = Service::with_key_file();
    let mut hash = service.hash(PASSWORD, Some("bob"));
    let higher_cost = "hashes.function = 'pbkdf2-sha256'\nhashes.cost.iterations = 1001";
    for function in CHEAP_FUNCTIONS.into_iter().chain([higher_cost]) {
        service.restart_with(&format!("{KEY_FILE}{function}"));
        assert_eq!(service.verdict("wrong", &hash, Some("bob")), "invalid");
        hash = service.rehash(PASSWORD, &hash, Some("bob"));
    }
}

#[test]
fn a_value_is_valid_only_under_its_own_subject() {
    let kms = Kms::start();
    let subjects = [None, Some("bob"), Some("Bob"), Some("bob "), Some("zoë")];
    for service in [Service::with_key_file(), Service::with_kms(&kms)] {
        for owner in subjects {
            let hash = service.hash(PASSWORD, owner);
            for subject in subjects {
                let expected = if subject == owner { "valid" } else { "invalid" };
                assert_eq!(service.verdict(PASSWORD, &hash, subject), expected, "{owner:?} as {subject:?}");
            }
        }
    }
}

#[test]
fn a_numeric_subject_is_its_decimal_text() {
    let service = Service::with_key_file();
    let answer = service.client().post_json("/v1/hash", &json!({"password": PASSWORD, "subject": 42})).json();
    assert_eq!(service.verdict(PASSWORD, answer["hash"].as_str().unwrap(), Some("42")), "valid");
}

#[test]
fn white_space_around_a_value_is_ignored() {
    let service = Service::with_key_file();
    let padded = format!("\t {:600}\r\n", service.hash(PASSWORD, None));
    assert_eq!(service.verdict(PASSWORD, &padded, None), "valid");
}

#[test]
fn kms_gets_one_call_and_sees_neither_password_nor_subject() {
    let kms = Kms::start();
    let service = Service::with_kms(&kms);
    kms.forget_calls();
    let hashes = [(); 2].map(|()| service.hash(PASSWORD, Some("bob@example.org")));
    assert_eq!(service.verdict(PASSWORD, &hashes[0], Some("bob@example.org")), "valid");
    assert_eq!((kms.calls("Encrypt").len(), kms.calls("Decrypt").len()), (2, 1));
    assert!(kms.server.requests().iter().all(|call| !call.text().contains("bob@")));

    let plaintext = |call: &serde_json::Value| BASE64_STANDARD.decode(call["Plaintext"].as_str().unwrap()).unwrap();
    let plaintexts: Vec<_> = kms.calls("Encrypt").iter().map(plaintext).collect();
    assert!(plaintexts.iter().all(|plaintext| plaintext.starts_with(b"$pbkdf2-sha256$")));
    assert_ne!(plaintexts[0], plaintexts[1], "each hash has its own salt");
}
