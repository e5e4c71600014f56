//! Making keys, and moving from one to the next.

use std::{fs, os::unix::fs::PermissionsExt};

use base64::prelude::*;

use super::service::{CHEAP, KEY_FILE, PASSWORD, Service};
use crate::support::{Kms, run, sealgate};

const UNAVAILABLE: &str = "503 KEY_SERVICE_UNAVAILABLE";

fn key_files(list: &str) -> String {
    format!("hashes.provider = 'file'\nhashes.path = {list}\n{CHEAP}")
}

#[test]
fn keygen_writes_a_private_random_key_and_never_over_one() {
    let mut service = Service::new(&key_files("['a.key', 'b.key']"));
    let [a, b] = ["a.key", "b.key"].map(|name| service.gate.path(name));
    let keygen = |path| run(sealgate(&["keygen", "--symmetric"]).arg(path), "");
    keygen(&a).exits(0);
    keygen(&b).exits(0);
    let key = fs::read(&a).unwrap();
    assert_eq!((key.len(), fs::metadata(&a).unwrap().permissions().mode() & 0o777), (32, 0o600));
    assert_ne!(key, fs::read(&b).unwrap());
    keygen(&a).exits(1);
    assert_eq!(fs::read(&a).unwrap(), key);
    service.gate.restart();
    service.hash(PASSWORD, None);
}

#[test]
fn a_key_may_be_saved_as_text() {
    let mut service = Service::with_key_file();
    let hash = service.hash(PASSWORD, None);
    for text in [format!("\u{feff}{}\r\n", BASE64_STANDARD.encode([1; 32])), format!("{}\n", "01".repeat(32))] {
        service.gate.write("first.key", text);
        service.gate.restart();
        assert_eq!(service.verdict(PASSWORD, &hash, None), "valid");
    }
}

#[test]
fn a_new_key_file_locks_nobody_out() {
    let mut service = Service::with_key_file();
    let old = service.hash(PASSWORD, Some("bob"));
    service.restart_with(&key_files("['first.key', 'second.key']"));
    assert_eq!(service.verdict(PASSWORD, &old, Some("bob")), "valid");

    service.restart_with(&key_files("['second.key', 'first.key']"));
    assert_eq!(service.verdict("wrong", &old, Some("bob")), "invalid");
    let new = service.rehash(PASSWORD, &old, Some("bob"));

    service.restart_with(&key_files("'second.key'"));
    assert_eq!(service.verdict(PASSWORD, &new, Some("bob")), "valid");
    for password in [PASSWORD, "wrong"] {
        assert_eq!(service.verdict(password, &old, Some("bob")), UNAVAILABLE);
    }
}

#[test]
fn a_moved_alias_takes_effect_at_once_and_locks_nobody_out() {
    let kms = Kms::start();
    let service = Service::with_kms(&kms);
    let (old, old_key) = (service.hash(PASSWORD, Some("bob")), kms.arn_of("alias/hashes"));
    kms.point("alias/hashes", &kms.add_symmetric_key());
    assert_eq!(service.verdict("wrong", &old, Some("bob")), "invalid");
    let new = service.rehash(PASSWORD, &old, Some("bob"));
    kms.point("alias/hashes", &old_key);
    assert_eq!(service.verdict(PASSWORD, &old, Some("bob")), "valid");
    assert_eq!(service.verdict(PASSWORD, &new, Some("bob")), "rehash");
}

#[test]
fn a_value_under_a_key_that_we_lack_is_no_wrong_password() {
    let (kms, other_kms) = (Kms::start(), Kms::start());
    let services =
        [Service::start(&format!("{KEY_FILE}{CHEAP}")), Service::with_kms(&kms), Service::with_kms(&other_kms)];
    for (index, maker) in services.iter().enumerate() {
        let hash = maker.hash(PASSWORD, None);
        for other in [1, 2].map(|step| &services[(index + step) % 3]) {
            assert_eq!(other.verdict(PASSWORD, &hash, None), UNAVAILABLE);
        }
    }
}
