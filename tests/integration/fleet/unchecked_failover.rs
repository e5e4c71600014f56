//! `nonces.failover = "unchecked"`, for a Redis that does not let scripts call `INFO`.

use super::parts::{NO_STORE, NONCE_INVALID, Redis, Replicas, cross_login, replica};
use crate::support::{Backend, PASSWORD};

const UNCHECKED: &str = "nonces.failover = 'unchecked'";

#[test]
#[ignore = "needs Redis: use tests/run"]
fn without_info_the_advice_names_the_setting_and_the_setting_works() {
    let (redis, backend) = (Redis::start("rename-command INFO ''"), Backend::start());
    replica(&backend, &redis.url(), "").run(&["check", "--connect"]).exits(1).says(&["nonces.failover"]);
    let fleet = Replicas::start(&redis.url(), UNCHECKED);
    fleet.gates[0].run(&["check", "--connect"]).exits(0);
    let [one, other] = fleet.clients();
    let envelope = one.challenge().seal(PASSWORD);
    assert_eq!([&other, &one].map(|client| client.send_password(envelope.as_str()).outcome()), ["200", NONCE_INVALID]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_fleet_can_change_the_setting_replica_by_replica_and_a_redis_replica_is_still_refused() {
    let (redis, follower, backend) = (Redis::start(""), Redis::start(""), Backend::start());
    follower.follow(&redis);
    let [checked, unchecked] = ["", UNCHECKED].map(|setting| replica(&backend, &redis.url(), setting).start());
    assert_eq!([cross_login(&checked, &unchecked), cross_login(&unchecked, &checked)], ["200", "200"]);

    let misled = replica(&backend, &follower.url(), UNCHECKED).start();
    assert_eq!(cross_login(&misled, &checked), NO_STORE);
    misled.wait_for_log(&["it is a replica"]);
}
