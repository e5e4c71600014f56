//! A key that KMS wraps, with the real SDK against moto, while each kind of Redis loses what it holds.

use super::parts::{
    Cluster, DECRYPTION_FAILED, NO_KEY_SERVICE, NO_STORE, NONCE_INVALID, Redis, Replicas, Sentinels, Traffic,
    cross_login, entry_key, manuals_user, replica, wait_for_rotation, wrapped_key,
};
use crate::hashes::moto::Moto;
use crate::support::{Backend, Kms, PASSWORD, eventually, isolated, project_file, run, tool};

const CLEAR_REFUSALS: [&str; 4] = [NO_STORE, NONCE_INVALID, DECRYPTION_FAILED, NO_KEY_SERVICE];

#[test]
#[ignore = "needs Redis and moto: use tests/run"]
fn under_the_manuals_acl_a_fleet_outlives_its_own_restart_and_an_emptied_redis() {
    let (redis, moto) = (Redis::start(&manuals_user("secret")), Moto::start());
    let store = format!("redis://sealgate:secret@127.0.0.1:{}", redis.port);
    let mut fleet = Replicas::start(&store, &wrapped_key(&moto.url(), "1h"));
    fleet.gates[0].run(&["check", "--connect"]).exits(0);

    let before = fleet.gates[0].client().challenge();
    fleet.gates.iter_mut().for_each(|gate| gate.kill());
    fleet.gates.iter_mut().for_each(|gate| gate.restart());
    assert_eq!(fleet.gates[1].client().send_password(before.seal_named(PASSWORD)).outcome(), "200");

    redis.tell("FLUSHALL");
    assert_eq!(cross_login(&fleet.gates[0], &fleet.gates[1]), "200");
    eventually("the key is back", || redis.ask(&format!("EXISTS {}", entry_key(&before.public_key))));
    fleet.gates[1].restart();
    let [one, other] = &fleet.gates;
    assert_eq!([cross_login(one, other), cross_login(other, one)], ["200", "200"]);
    assert_eq!(redis.ask::<Vec<redis::Value>>("ACL LOG").iter().filter(|entry| !is_greeting(entry)).count(), 0);
}

#[test]
#[ignore = "needs Redis and moto: use tests/run"]
fn rotation_goes_on_through_a_failover_of_sentinel_and_of_a_cluster() {
    let moto = Moto::start();
    let through = |store: String, fail_over: &mut dyn FnMut()| {
        let fleet = Replicas::start(&store, &(wrapped_key(&moto.url(), "4s") + "nonces.timeout = '5s'"));
        let traffic = Traffic::start(&fleet.gates);
        fail_over();
        traffic.wait_until_steady();
        wait_for_rotation(&fleet.gates[0]);
        traffic.finish(&fleet.backend, &CLEAR_REFUSALS);
    };
    let mut sentinels = Sentinels::start();
    through(sentinels.url(), &mut || {
        sentinels.primary.kill();
        sentinels.wait_for_failover();
    });
    drop(sentinels);
    let mut cluster = Cluster::start();
    through(cluster.url(), &mut || {
        cluster.primaries[0].kill();
        cluster.wait_for_failover();
    });
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn replicas_that_start_while_redis_is_away_are_ready_and_agree_on_a_key_when_it_is_back() {
    let (mut redis, kms, backend) = (Redis::start(""), Kms::start(), Backend::start());
    redis.kill();
    let [one, other] = [(); 2].map(|()| replica(&backend, &redis.url(), &wrapped_key(&kms.url(), "1h")).start());
    assert_eq!(cross_login(&one, &other), NO_STORE);
    redis.restart();
    eventually("logins cross", || cross_login(&one, &other) == "200" && cross_login(&other, &one) == "200");
    eventually("both issue with one key", || {
        one.client().challenge().public_key == other.client().challenge().public_key
    });
}

#[test]
#[ignore = "needs moto and the AWS CLI: use tests/run"]
fn the_script_makes_a_key_that_works_and_never_replaces_it() {
    let (moto, backend) = (Moto::start(), Backend::start());
    let path = format!("{}:{}", tool("awscli/bin").display(), std::env::var("PATH").unwrap());
    let mut script = isolated(project_file("deploy/aws/new-wrap-key.sh"));
    script.arg("login-wrap").envs([("PATH", path), ("AWS_ENDPOINT_URL", moto.url())]);
    run(script.env("AWS_DEFAULT_REGION", "eu-central-2"), "").exits(0);
    run(&mut script, "").exits(1).says(&["exists already"]);

    let settings = wrapped_key(&moto.url(), "1h").replace("alias/hashes", "alias/login-wrap");
    assert_eq!(replica(&backend, "memory", &settings).start().client().login().outcome(), "200");
}

/// The Redis client introduces itself with `CLIENT SETINFO`, and does not mind being refused.
fn is_greeting(acl_log_entry: &redis::Value) -> bool {
    format!("{acl_log_entry:?}").contains("client|setinfo")
}
