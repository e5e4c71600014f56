//! Mistakes in `[hashes]`, and the commands that find them.

use super::service::{KEY_FILE, Service, kms_settings};
use crate::support::{Gate, Kms, project_file, run, sealgate};

#[test]
fn a_mistake_stops_the_start_and_names_its_key() {
    let with_key = |settings: &str| format!("{KEY_FILE}{settings}");
    for (settings, words) in [
        (with_key("hashes.listen = '0.0.0.0:4282'"), ["hashes.listen", "loopback"]),
        (with_key("hashes.listen = '127.0.0.1:8080'"), ["hashes.listen", "upstream.url"]),
        (with_key("hashes.function = 'md5'"), ["hashes.function", "argon2id"]),
        (with_key("hashes.fuction = 'bcrypt'"), ["hashes.fuction", "function"]),
        (with_key("hashes.cost.memory = '4GiB'"), ["hashes.cost.memory", "256"]),
        (with_key("hashes.cost.work_factor = 12"), ["hashes.cost.work_factor", "iterations"]),
        (with_key("hashes.function = 'scrypt'\nhashes.cost.memory = '19MiB'"), ["hashes.cost.memory", "power of two"]),
        (with_key("hashes.workers = 0"), ["hashes.workers", "1"]),
        ("hashes.path = 'first.key'".into(), ["hashes.path", "hashes.provider"]),
        ("hashes.function = 'bcrypt'".into(), ["hashes.id", "alias"]),
        ("hashes.provider = 'file'".into(), ["hashes.path", "keygen --symmetric"]),
        ("hashes = { provider = 'file', path = 'missing.key' }".into(), ["hashes.path", "missing.key"]),
        ("hashes = { provider = 'file', path = 'short.key' }".into(), ["hashes.path", "32"]),
    ] {
        let gate = Gate::new("http://127.0.0.1:8080", &settings);
        let gate = gate.with_file("first.key", [1; 32]).with_file("short.key", [1; 31]);
        for command in ["check", "serve"] {
            gate.run(&[command]).exits(2).says(&words);
        }
    }
}

#[test]
fn a_proxy_beside_the_service_still_needs_a_rule() {
    let service = Service::new(&format!("{KEY_FILE}upstream.url = 'http://127.0.0.1:8080'"));
    service.gate.run(&["check"]).exits(2).says(&["no rule"]);
}

#[test]
fn converting_needs_the_section() {
    let gate = Gate::new("http://127.0.0.1:8080", "");
    gate.run(&["hash", "wrap", "in.csv", "--column", "password", "--output", "out.csv"]).exits(2).says(&["[hashes]"]);
}

#[test]
fn check_tries_the_key() {
    let kms = Kms::start();
    let service = Service::new(&kms_settings(&kms.server.url()));
    service.gate.run(&["check", "--connect"]).exits(0).says(&["No proxy", "ok      hashes"]);
    kms.fail_only("Encrypt", "AccessDeniedException");
    service.gate.run(&["check", "--connect"]).exits(1).says(&["kms:Encrypt"]);
}

#[test]
fn the_example_is_valid() {
    run(sealgate(&["check", "--config"]).arg(project_file("config/hashes.toml")), "").exits(0);
}
