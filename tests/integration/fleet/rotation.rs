//! Keys change under steady logins, and none fails.

use std::fs;
use std::os::unix::fs::symlink;
use std::slice;

use super::parts::{Redis, Replicas, Traffic, issues_with, replica};
use crate::support::{Backend, Gate, Kms, PASSWORD, RsaKey, eventually, start};

#[test]
#[ignore = "needs Redis: use tests/run"]
fn an_alias_moves_and_one_replica_sees_it_late() {
    let (redis, kms, backend) = (Redis::start(""), Kms::start(), Backend::start());
    let gates = ["200ms", "1h"].map(|refresh| {
        let settings = format!("{}aws.timeout = '30s'\nkey.refresh = '{refresh}'", kms.settings());
        replica(&backend, &redis.url(), &settings).start()
    });
    let traffic = Traffic::start(&gates);
    kms.point("alias/login", &kms.add_rsa_key(RsaKey::named("second")));
    issues_with(&gates[0], &RsaKey::named("second"));
    traffic.finish(&backend, &[]);
    issues_with(&gates[1], &RsaKey::named("kms"));
}

#[test]
fn a_secret_is_swapped_as_the_kubelet_does_it() {
    let backend = Backend::start();
    let gate = replica(&backend, "memory", "key.refresh = '200ms'");
    mount_secret(&gate, "..first", &RsaKey::named("first"));
    fs::remove_file(gate.path("key.pem")).unwrap();
    symlink("..data/key.pem", gate.path("key.pem")).unwrap();
    let gate = gate.start();
    let traffic = Traffic::start(slice::from_ref(&gate));
    let before = gate.client().challenge();
    mount_secret(&gate, "..second", &RsaKey::named("second"));
    fs::remove_dir_all(gate.path("..first")).unwrap();
    issues_with(&gate, &RsaKey::named("second"));
    traffic.finish(&backend, &[]);
    assert_eq!(gate.client().send_password(before.seal_named(PASSWORD)).outcome(), "200");
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_fleet_adds_a_key_file_and_then_moves_it_first() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let (old, new) = (RsaKey::named("first"), RsaKey::named("second"));
    let settings = "key.provider = 'file'\nkey.path = ['key.pem', 'other.pem']\nkey.refresh = '200ms'";
    let gates = [(); 2].map(|()| replica(&backend, &redis.url(), settings).with_file("other.pem", old.pem()).start());
    let traffic = Traffic::start(&gates);
    for gate in &gates {
        gate.write("other.pem", new.pem());
        traffic.wait_until_steady();
    }
    for gate in &gates {
        gate.write("key.pem", new.pem());
        gate.write("other.pem", old.pem());
        issues_with(gate, &new);
        traffic.wait_until_steady();
    }
    traffic.finish(&backend, &[]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn skipping_the_first_step_is_refused_and_explained() {
    let redis = Redis::start("");
    let replicas = Replicas::start(&redis.url(), "key.refresh = '200ms'");
    replicas.gates[0].write("key.pem", RsaKey::named("second").pem());
    issues_with(&replicas.gates[0], &RsaKey::named("second"));
    let [ahead, behind] = replicas.clients();
    assert_eq!(behind.send_password(ahead.challenge().seal_named(PASSWORD)).outcome(), "400 E2EE_DECRYPTION_FAILED");
    replicas.gates[1].wait_for_log(&["a key that this replica lacks"]);
    assert!(replicas.backend.requests().is_empty());
}

#[test]
fn the_ephemeral_key_replaces_itself() {
    let (backend, gate) = start("key.rotate = '1s'");
    let traffic = Traffic::start(slice::from_ref(&gate));
    let first = gate.client().challenge();
    for _ in 0..2 {
        let before = gate.client().challenge().public_key;
        eventually("there is a new key", || gate.client().challenge().public_key != before);
    }
    traffic.finish(&backend, &[]);
    assert_eq!(gate.client().send_password(first.seal_named(PASSWORD)).outcome(), "200");
}

#[test]
fn a_damaged_key_file_leaves_the_old_key_in_use() {
    let backend = Backend::start();
    let gate = replica(&backend, "memory", "key.refresh = '200ms'").start();
    let new = RsaKey::named("second");
    gate.write("key.pem", &new.pem()[..600]);
    keeps(&gate, &RsaKey::named("first"), "key.pem");
    gate.write("key.pem", new.pem());
    issues_with(&gate, &new);
}

#[test]
fn an_alias_that_moves_to_a_key_that_we_may_not_use_is_not_followed() {
    let kms = Kms::start();
    let (_backend, gate) = start(&(kms.settings() + "aws.timeout = '30s'\nkey.refresh = '200ms'"));
    let forbidden = kms.add_rsa_key(RsaKey::named("second"));
    kms.fail_only(&forbidden, "AccessDeniedException");
    kms.point("alias/login", &forbidden);
    keeps(&gate, &RsaKey::named("kms"), "kms:Decrypt");
    kms.recover();
    issues_with(&gate, &RsaKey::named("second"));
}

#[track_caller]
fn keeps(gate: &Gate, key: &RsaKey, cause: &str) {
    gate.wait_for_log(&["the old key stays in use", cause]);
    assert!(gate.metric("sealgate_key_refresh_failures_total", &[]) >= 1.0);
    assert!(gate.is_ready());
    assert_eq!(gate.client().challenge().public_key, key.public);
    assert_eq!(gate.client().login().outcome(), "200");
}

/// The files go into a new folder, and the link `..data` is renamed to point there.
fn mount_secret(gate: &Gate, folder: &str, key: &RsaKey) {
    fs::create_dir(gate.path(folder)).unwrap();
    fs::write(gate.path(folder).join("key.pem"), key.pem()).unwrap();
    symlink(folder, gate.path("..data_tmp")).unwrap();
    fs::rename(gate.path("..data_tmp"), gate.path("..data")).unwrap();
}
