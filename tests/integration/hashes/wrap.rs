//! `hash wrap` as a long job: its output, its pace, and what ends it.

use std::{
    fs,
    os::unix::fs::{PermissionsExt, symlink},
};

use super::service::{KEY_FILE, PASSWORD, Service, kms_settings, legacy};
use crate::support::{Kms, Process, Signal, eventually};

fn export(rows: usize) -> String {
    let hash = legacy("bcrypt 2b");
    (0..rows).fold("id,password\n".to_owned(), |export, id| export + &format!("{id},{hash}\n"))
}

fn files(service: &Service) -> Vec<String> {
    let entries = fs::read_dir(service.gate.path("")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn rows_keep_their_order_through_throttling_and_a_short_outage() {
    let kms = Kms::start();
    let service = Service::with_kms(&kms);
    kms.fail_next(&["ThrottlingException"; 40]);
    kms.fail_next(&["KMSInternalException"; 4]);
    service
        .convert("wrap", export(60), &["--subject-column", "id", "--concurrency", "4"])
        .exits(0)
        .says(&["60 wrapped"]);
    assert_eq!(fs::metadata(service.gate.path("out.csv")).unwrap().permissions().mode() & 0o777, 0o600);
    let output = String::from_utf8(service.output()).unwrap();
    assert_eq!(output.lines().count(), 61);
    for (id, row) in output.lines().skip(1).enumerate() {
        let value = row.strip_prefix(&format!("{id},")).unwrap();
        assert_eq!(service.verdict(PASSWORD, value, Some(&id.to_string())), "rehash");
    }
}

#[test]
fn calls_overlap_up_to_the_limit_and_an_interrupt_leaves_nothing() {
    let kms = Kms::start();
    let service = Service::new(&format!("{}aws.timeout = '5m'", kms_settings(&kms.server.url())));
    let mut command = service.command("wrap", export(50), &["--concurrency", "5"]);
    let before = files(&service);
    kms.hang();
    let mut process = Process::spawn(&mut command);
    eventually("five calls wait", || kms.calls("Encrypt").len() == 5);
    process.signal(Signal::INT);
    assert_eq!(process.wait().code(), Some(1));
    assert_eq!((files(&service), kms.calls("Encrypt").len()), (before, 5));
    kms.recover();
}

#[test]
fn the_rate_holds_calls_back() {
    let kms = Kms::start();
    let service = Service::new(&kms_settings(&kms.server.url()));
    let mut process = Process::spawn(&mut service.command("wrap", export(1000), &["--rate", "1"]));
    eventually("a third call comes", || kms.calls("Encrypt").len() >= 3);
    process.signal(Signal::TERM);
    process.wait();
    assert!(kms.calls("Encrypt").len() < 32, "without the limit, 32 calls start together");
}

#[test]
fn a_failing_key_leaves_an_earlier_output_as_it_was() {
    let kms = Kms::start();
    let service = Service::new(&kms_settings(&kms.server.url()));
    service.gate.write("in.csv", "");
    service.gate.write("out.csv", "earlier");
    let before = files(&service);
    for error in ["AccessDeniedException", "KMSInternalException"] {
        kms.fail(error);
        service.convert("wrap", export(3), &[]).exits(1).says(&["row 2", error]);
        assert_eq!(files(&service), before);
    }
    assert_eq!(service.output(), b"earlier");
}

#[test]
fn unwrapping_without_the_key_gives_no_output() {
    let wrapped = Service::new(KEY_FILE).converted("wrap", &legacy("bcrypt 2b"));
    let other = Service::new(&KEY_FILE.replace("first", "second"));
    other.convert("unwrap", format!("password\n{wrapped}"), &[]).exits(1).says(&["hashes.path"]);
    assert!(!other.gate.path("out.csv").exists());
}

#[test]
fn a_hash_too_long_for_the_column_is_reported() {
    let service = Service::new(KEY_FILE);
    let long = legacy("django pbkdf2_sha1").replace("$100$", &format!("$100${}", "s".repeat(300)));
    service.convert("wrap", format!("password\n{long}"), &[]).exits(1).says(&["row 2", "512"]);
    assert!(service.output().ends_with(long.as_bytes()));
}

#[test]
fn the_output_never_replaces_the_input_or_a_key() {
    let service = Service::new(KEY_FILE);
    let path = |name| service.gate.path(name);
    service.gate.write("in.csv", export(1));
    symlink(path("in.csv"), path("soft.csv")).unwrap();
    fs::hard_link(path("in.csv"), path("hard.csv")).unwrap();
    for (input, output) in [
        ("in.csv", "./in.csv"),
        ("in.csv", "soft.csv"),
        ("soft.csv", "in.csv"),
        ("in.csv", "hard.csv"),
        ("in.csv", "first.key"),
        ("in.csv", "."),
    ] {
        let [input, output] = [input, output].map(|name| path(name).to_str().unwrap().to_owned());
        service.gate.run(&["hash", "wrap", &input, "--column", "password", "--output", &output]).exits(2);
    }
    assert_eq!(fs::read_to_string(path("in.csv")).unwrap(), export(1));
    assert_eq!(fs::read(path("first.key")).unwrap(), [1; 32]);
}
