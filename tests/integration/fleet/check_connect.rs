//! `check --connect` tries each dependency, and says what to fix.

use super::parts::{Redis, replica};
use crate::support::{Authority, Backend, Finished, Gate, Kms, free_port};

#[test]
#[ignore = "needs Redis: use tests/run"]
fn it_passes_after_it_has_really_used_key_and_store() {
    let (redis, kms, backend) = (Redis::start(""), Kms::start(), Backend::start());
    connect(&replica(&backend, &redis.url(), &settings(&kms))).exits(0);
    assert_eq!([kms.calls("GetPublicKey").len(), kms.calls("Decrypt").len()], [1, 1]);
    assert!(redis.ask::<String>("INFO commandstats").contains("cmdstat_del:calls=1,"));
}

#[test]
fn the_missing_iam_action_is_named() {
    let (kms, backend) = (Kms::start(), Backend::start());
    let gate = Gate::new(&backend.url(), &settings(&kms));
    for action in ["GetPublicKey", "Decrypt"] {
        kms.fail_only(action, "AccessDeniedException");
        connect(&gate).exits(1).says(&[&format!("kms:{action}")]);
    }
}

#[test]
fn a_key_of_the_wrong_kind_is_named() {
    let (kms, backend) = (Kms::start(), Backend::start());
    for arn in [kms.add_symmetric_key(), kms.add_signing_key()] {
        kms.point("alias/login", &arn);
        connect(&Gate::new(&backend.url(), &settings(&kms))).exits(1).says(&["alias/login", "ENCRYPT_DECRYPT"]);
    }
}

#[test]
fn every_failure_is_reported_at_once_and_only_with_the_flag() {
    let (kms, mut backend) = (Kms::start(), Backend::start());
    let store = format!("redis://127.0.0.1:{}", free_port());
    let gate = replica(&backend, &store, &settings(&kms));
    kms.fail("DisabledException");
    backend.stop();
    gate.run(&["check"]).exits(0);
    assert!(kms.server.requests().is_empty());
    connect(&gate).exits(1).says(&["DisabledException", &format!("{store}: cannot connect"), &backend.url()]);
}

#[test]
fn a_backend_with_an_unknown_certificate_fails() {
    let backend = Backend::start_tls(Authority::generate().localhost().server_config(None));
    let gate = Gate::new(&backend.url(), "upstream.tls.ca = 'ca.crt'").with_file("ca.crt", Authority::generate().pem());
    connect(&gate).exits(1).says(&["certificate"]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_url_of_the_wrong_kind_is_named() {
    let backend = Backend::start();
    let node = Redis::start(&format!("cluster-enabled yes\ncluster-port {}", free_port()));
    connect(&replica(&backend, &node.url(), "")).exits(1).says(&["cluster"]);
    let single = Redis::start("");
    for scheme in ["redis+cluster", "redis+sentinel"] {
        let url = single.url().replace("redis", scheme) + if scheme.ends_with("sentinel") { "/main" } else { "" };
        connect(&replica(&backend, &url, "nonces.timeout = '5s'")).exits(1).says(&["scheme"]);
    }
}

fn settings(kms: &Kms) -> String {
    kms.settings() + "aws.timeout = '30s'"
}

fn connect(gate: &Gate) -> Finished {
    gate.run(&["check", "--connect"])
}
