//! Two replicas under steady logins while something around them breaks. [`Traffic::finish`] has the assertions.

use super::parts::{Cluster, NO_KEY_SERVICE, NO_STORE, NONCE_INVALID, Redis, Replicas, Sentinels, Traffic};
use crate::support::{Kms, PASSWORD, Signal, eventually, isolated, run};

/// An envelope that relies on its cookie fails to decrypt when its own nonce is gone and another is left.
const AFTER_A_FAILOVER: &[&str] = &[NO_STORE, NONCE_INVALID, "400 E2EE_DECRYPTION_FAILED"];
const IMPATIENT: &str = "nonces.timeout = '2s'";

#[test]
#[ignore = "needs Redis: use tests/run"]
fn redis_is_killed_and_returns_from_a_snapshot() {
    let mut redis = Redis::start("");
    let replicas = Replicas::start(&redis.url(), "");
    let traffic = Traffic::start(&replicas.gates);
    redis.tell("SAVE");
    traffic.wait_until_steady();
    redis.kill();
    traffic.wait_for(NO_STORE);
    stay_ready(&replicas);
    redis.restart();
    traffic.finish(&replicas.backend, AFTER_A_FAILOVER);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn sentinel_replaces_a_primary_that_died() {
    let mut redis = Sentinels::start();
    let replicas = Replicas::start(&redis.url(), "");
    let traffic = Traffic::start(&replicas.gates);
    redis.replica.fall_behind();
    redis.primary.kill();
    redis.wait_for_failover();
    traffic.finish(&replicas.backend, AFTER_A_FAILOVER);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn sentinel_replaces_a_primary_that_froze_and_wakes_up() {
    let redis = Sentinels::start();
    let replicas = Replicas::start(&redis.url(), IMPATIENT);
    let traffic = Traffic::start(&replicas.gates);
    redis.primary.signal(Signal::STOP);
    redis.wait_for_failover();
    traffic.wait_until_steady();
    redis.primary.signal(Signal::CONT);
    traffic.finish(&replicas.backend, AFTER_A_FAILOVER);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn an_operator_fails_sentinel_over() {
    let redis = Sentinels::start();
    let replicas = Replicas::start(&redis.url(), "");
    let traffic = Traffic::start(&replicas.gates);
    eventually("the failover starts", || redis.sentinels[0].try_ask::<()>(&["SENTINEL", "FAILOVER", "main"]).is_ok());
    redis.primary.wait_until_in_sync();
    traffic.finish(&replicas.backend, AFTER_A_FAILOVER);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_cluster_replaces_a_primary_that_died() {
    let mut redis = Cluster::start();
    let replicas = Replicas::start(&redis.url(), "");
    let traffic = Traffic::start(&replicas.gates);
    redis.replica.fall_behind();
    redis.primaries[0].kill();
    redis.wait_for_failover();
    traffic.finish(&replicas.backend, AFTER_A_FAILOVER);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_cluster_replaces_a_primary_that_froze() {
    let redis = Cluster::start();
    let replicas = Replicas::start(&redis.url(), IMPATIENT);
    let traffic = Traffic::start(&replicas.gates);
    redis.primaries[0].signal(Signal::STOP);
    redis.wait_for_failover();
    traffic.finish(&replicas.backend, AFTER_A_FAILOVER);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_cluster_moves_slots() {
    let redis = Cluster::start();
    let replicas = Replicas::start(&redis.url(), "");
    let traffic = Traffic::start(&replicas.gates);
    let [from, to, _] = &redis.primaries;
    let [from_id, to_id] = [from, to].map(|node| node.ask::<String>("CLUSTER MYID"));
    let reshard = format!(
        "--cluster reshard 127.0.0.1:{} --cluster-from {from_id} --cluster-to {to_id} \
         --cluster-slots 2000 --cluster-yes",
        from.port
    );
    run(isolated("redis-cli").args(reshard.split(' ')), "").exits(0);
    eventually("a request was redirected", || !from.info("errorstat_MOVED").is_empty());
    traffic.finish(&replicas.backend, AFTER_A_FAILOVER);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn kms_throttles_and_then_hangs() {
    let (redis, kms) = (Redis::start(""), Kms::start());
    let replicas = Replicas::start(&redis.url(), &(kms.settings() + "key.refresh = '1s'"));
    let traffic = Traffic::start(&replicas.gates);
    kms.fail("ThrottlingException");
    traffic.wait_for(NO_KEY_SERVICE);
    kms.recover();
    traffic.wait_until_steady();
    kms.hang();
    traffic.wait_for(NO_KEY_SERVICE);
    stay_ready(&replicas);
    kms.recover();
    traffic.finish(&replicas.backend, &[NO_KEY_SERVICE]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn the_backend_restarts() {
    let redis = Redis::start("");
    let mut replicas = Replicas::start(&redis.url(), "");
    let traffic = Traffic::start(&replicas.gates);
    replicas.backend.stop();
    traffic.wait_for("502 UPSTREAM_FAILED");
    replicas.backend.resume();
    traffic.finish(&replicas.backend, &["502 UPSTREAM_FAILED"]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn the_replicas_roll_one_by_one() {
    let redis = Redis::start("");
    let mut replicas = Replicas::start(&redis.url(), "");
    let traffic = Traffic::start(&replicas.gates);
    let [typing, _] = replicas.clients();
    let challenge = typing.challenge();
    for rolling in 0..2 {
        traffic.route_to(&[&replicas.gates[1 - rolling]]);
        let gate = &mut replicas.gates[rolling];
        gate.signal(Signal::TERM);
        assert!(gate.wait().success());
        gate.restart();
        traffic.route_to(&replicas.gates.each_ref());
        traffic.wait_until_steady();
    }
    traffic.finish(&replicas.backend, &[]);
    assert_eq!(typing.send_password(challenge.seal(PASSWORD)).outcome(), "200");
}

#[track_caller]
fn stay_ready(replicas: &Replicas) {
    for gate in &replicas.gates {
        assert!(gate.is_ready());
        assert_eq!(gate.client().get("/other").status, 200);
    }
}
