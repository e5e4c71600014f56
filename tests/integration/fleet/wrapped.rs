//! A key that KMS wraps: what it costs, and what happens while KMS is away.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use super::parts::{
    KEY_LIST, Redis, Replicas, Traffic, cross_login, entry_key, replica, wait_for_rotation, wrapped_key,
};
use crate::support::{Backend, Gate, Kms, PASSWORD, eventually, project_file, start};

#[test]
#[ignore = "needs Redis: use tests/run"]
fn logins_and_junk_cost_no_call_and_a_newcomer_takes_up_the_fleets_key() {
    let (redis, kms) = (Redis::start(""), Kms::start());
    let fleet = Replicas::start(&redis.url(), &wrapped_key(&kms.url(), "1h"));
    let [one, other] = &fleet.gates;
    assert_eq!(one.client().challenge().public_key, other.client().challenge().public_key);
    assert_eq!(kms.calls("Encrypt").len(), 1);
    assert!(kms.calls("Decrypt").iter().all(|call| call["KeyId"] == "alias/hashes"));
    kms.forget_calls();
    kms.fail("KMSInternalException");
    for _ in 0..10 {
        assert_eq!([cross_login(one, other), cross_login(other, one)], ["200", "200"]);
        let challenge = one.client().challenge();
        let junk = challenge.envelope(PASSWORD).naming(&challenge.nonce).with_bad_key();
        assert_eq!(other.client().send_password(junk.text()).status, 400);
    }
    assert_eq!(kms.server.count(), 0);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn rotations_and_an_outage_of_kms_fail_no_login() {
    let (redis, kms) = (Redis::start(""), Kms::start());
    let fleet = Replicas::start(&redis.url(), &wrapped_key(&kms.url(), "6s"));
    let traffic = Traffic::start(&fleet.gates);
    wait_for_rotation(&fleet.gates[0]);
    // The outage begins just after a key was made, when the peer may not have it yet.
    let made = kms.calls("Encrypt").len();
    eventually("the next key is made", || kms.calls("Encrypt").len() > made);
    kms.fail("KMSInternalException");
    for gate in &fleet.gates {
        eventually("failed rotations are counted", || gate.metric("sealgate_key_refresh_failures_total", &[]) >= 2.0);
        gate.wait_for_log(&["the old key stays in use", "KMSInternalException"]);
        assert!(gate.is_ready());
    }
    traffic.wait_until_steady();
    kms.recover();
    fleet.gates.iter().for_each(wait_for_rotation);
    traffic.finish(&fleet.backend, &[]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_key_outlives_its_rotation_time_while_kms_is_away_and_expires_after_its_last_nonce() {
    let (redis, kms) = (Redis::start(""), Kms::start());
    let fleet = Replicas::start(&redis.url(), &(wrapped_key(&kms.url(), "2s") + "nonces.ttl = '2s'"));
    let [one, other] = &fleet.gates;
    // Only calls of Encrypt have this member.
    kms.fail_only("Plaintext", "AccessDeniedException");
    // The pauses between these attempts add up to more than a lease lasts.
    eventually("many rotations have failed", || one.metric("sealgate_key_refresh_failures_total", &[]) >= 6.0);
    eventually("logins cross within the short life of a nonce", || cross_login(one, other) == "200");
    let entry = entry_key(&one.client().challenge().public_key);
    eventually("its entry has a short lease", || (1..=7000).contains(&redis.ask::<i64>(&format!("PTTL {entry}"))));
    kms.recover();
    eventually("the entry expires", || !redis.ask::<bool>(&format!("EXISTS {entry}")));
    eventually("its name leaves the list", || {
        redis.ask::<Vec<String>>(&format!("LRANGE {KEY_LIST} 0 -1")).iter().all(|name| !entry.ends_with(name))
    });
}

#[test]
fn with_the_memory_store_an_old_nonce_outlasts_a_rotation_and_an_outage() {
    let kms = Kms::start();
    let (_backend, gate) = start(&wrapped_key(&kms.url(), "500ms"));
    let before = gate.client().challenge();
    wait_for_rotation(&gate);
    kms.fail("DisabledException");
    gate.wait_for_log(&["the old key stays in use", "enable the key"]);
    let client = gate.client();
    assert_eq!([client.send_password(before.seal_named(PASSWORD)).outcome(), client.login().outcome()], ["200", "200"]);
}

#[test]
fn a_replica_is_not_ready_until_kms_has_both_encrypted_and_decrypted() {
    let (kms, backend) = (Kms::start(), Backend::start());
    let mut gate = Gate::new(&backend.url(), &wrapped_key(&kms.url(), "1h"));
    for action in ["Encrypt", "Decrypt"] {
        kms.fail_only(action, "AccessDeniedException");
        gate.run(&["check", "--connect"]).exits(1).says(&[&format!("allow kms:{action}")]);
    }
    gate.launch();
    gate.wait_for_log(&["not ready", "kms:Decrypt"]);
    assert!(!gate.is_ready());
    kms.recover();
    gate.wait_until_ready();

    kms.point("alias/hashes", &kms.arn_of("alias/login"));
    gate.run(&["check", "--connect"]).exits(1).says(&["not a symmetric key"]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn the_check_leaves_no_key_behind_and_the_policy_allows_exactly_its_calls() {
    let (redis, kms, backend) = (Redis::start(""), Kms::start(), Backend::start());
    let gate = replica(&backend, &redis.url(), &wrapped_key(&kms.url(), "1h"));
    gate.run(&["check", "--connect"]).exits(0).says(&["cannot be pinned"]);
    assert_eq!(redis.ask::<Vec<String>>("KEYS sealgate:v1:key*"), Vec::<String>::new());

    let policy = fs::read_to_string(project_file("deploy/aws/wrap-policy.json")).unwrap();
    let statement = &serde_json::from_str::<Value>(&policy).unwrap()["Statement"][0];
    let mut called = BTreeSet::new();
    for call in kms.server.requests() {
        called.insert(call.header("x-amz-target").unwrap().replace("TrentService.", "kms:"));
        let allowed = &statement["Condition"]["StringEquals"]["kms:EncryptionContext:sealgate:purpose"];
        assert_eq!(call.json()["EncryptionContext"], serde_json::json!({"sealgate:purpose": allowed}));
    }
    assert_eq!(Value::from_iter(called), statement["Action"]);
}
