//! A spent nonce stays spent when Redis goes back in time. Each test first shows that the record did come back.

use super::parts::{Cluster, NONCE_INVALID, Redis, Sentinels, nonce_key, replica};
use crate::support::{Backend, Challenge, Gate, PASSWORD, eventually, project_file};

#[test]
#[ignore = "needs Redis and Valkey: use tests/run"]
fn after_a_restart_from_an_older_snapshot() {
    for mut redis in [Redis::start(""), Redis::valkey("")] {
        let login = Login::begin(&redis.url(), &redis);
        redis.tell("SAVE");
        login.finish();
        redis.restart();
        login.cannot_be_replayed(&redis);
    }
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn after_a_failover_and_a_failback_to_the_same_process() {
    let (first, second) = (Redis::start(""), Redis::start(""));
    second.follow(&first);
    let login = Login::begin(&first.url(), &second);
    second.tell("REPLICAOF NO ONE");
    login.finish();
    first.follow(&second);
    first.tell("REPLICAOF NO ONE");
    login.cannot_be_replayed(&first);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn on_a_writable_replica_that_has_its_primarys_id() {
    let (primary, writable) = (Redis::start(""), Redis::start("replica-read-only no"));
    writable.follow(&primary);
    let login = Login::begin(&primary.url(), &writable);
    writable.fall_behind();
    login.finish();
    assert!(writable.has_record(&login.challenge));
    let misled = replica(&login.backend, &writable.url(), "").start();
    assert_eq!(misled.client().send_password(login.challenge.seal_named(PASSWORD)).status, 503);
    misled.wait_for_log(&["it is a replica"]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn after_sentinel_promotes_a_lagging_replica() {
    let mut redis = Sentinels::start();
    let login = Login::begin(&redis.url(), &redis.replica);
    redis.replica.fall_behind();
    login.finish();
    redis.primary.kill();
    redis.wait_for_failover();
    login.cannot_be_replayed(&redis.replica);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn after_a_cluster_promotes_a_lagging_replica() {
    let mut redis = Cluster::start();
    let backend = Backend::start();
    let gate = replica(&backend, &redis.url(), "").start();
    let challenge = (0..200).map(|_| gate.client().challenge()).find(|one| redis.primaries[0].has_record(one)).unwrap();
    eventually("the replica has the record", || redis.replica.has_record(&challenge));
    let login = Login { backend, gate, challenge };
    redis.replica.fall_behind();
    login.finish();
    redis.primaries[0].kill();
    redis.wait_for_failover();
    login.cannot_be_replayed(&redis.replica);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn when_a_delayed_copy_of_its_issue_arrives() {
    let redis = Redis::start("");
    let login = Login::begin(&redis.url(), &redis);
    let key = nonce_key(&login.challenge);
    let stored: String = redis.ask(&format!("GET {key}"));
    login.finish();
    let script = std::fs::read_to_string(project_file("src/nonces/redis/store.lua")).unwrap();
    redis.try_ask::<()>(&["EVAL", &script, "1", &key, "issue", stored.split_once(' ').unwrap().1, "60000"]).unwrap();
    assert_eq!(login.gate.client().send_password(login.challenge.seal_named(PASSWORD)).outcome(), NONCE_INVALID);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn the_price_is_that_a_first_replica_closes_open_nonces_too() {
    let (primary, first) = (Redis::start(""), Redis::start(""));
    let login = Login::begin(&primary.url(), &primary);
    first.follow(&primary);
    let client = login.gate.client();
    let refusal = client.send_password(login.challenge.seal_named(PASSWORD));
    assert_eq!(refusal.outcome(), NONCE_INVALID);
    assert_eq!(client.send_password(refusal.challenge().seal_named(PASSWORD)).outcome(), "200");
}

struct Login {
    backend: Backend,
    gate: Gate,
    challenge: Challenge,
}

impl Login {
    /// Returns once `holder` has the nonce's record.
    fn begin(store: &str, holder: &Redis) -> Self {
        let backend = Backend::start();
        let gate = replica(&backend, store, "").start();
        let challenge = gate.client().challenge();
        eventually("the record has arrived", || holder.has_record(&challenge));
        Self { backend, gate, challenge }
    }

    fn finish(&self) {
        assert_eq!(self.gate.client().send_password(self.challenge.seal_named(PASSWORD)).outcome(), "200");
    }

    fn cannot_be_replayed(&self, holder: &Redis) {
        eventually("the record is back", || holder.has_record(&self.challenge));
        let mut outcome = String::new();
        eventually("the store answers", || {
            outcome = self.gate.client().send_password(self.challenge.seal_named(PASSWORD)).outcome();
            !outcome.starts_with("503")
        });
        assert_eq!(outcome, NONCE_INVALID);
        assert_eq!(self.backend.requests().len(), 1);
    }
}
