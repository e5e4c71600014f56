//! Replicas that share their nonces.

use std::thread;

use super::parts::{Cluster, NO_STORE, NONCE_INVALID, Redis, Relay, Replicas, replica};
use crate::support::{Backend, PASSWORD, Signal, eventually, in_parallel};

#[test]
#[ignore = "needs Redis and Valkey: use tests/run"]
fn of_many_copies_sent_to_both_replicas_one_opens() {
    for redis in [Redis::start(""), Redis::valkey("")] {
        let replicas = Replicas::start(&redis.url(), "");
        for named in [true, false] {
            let clients = replicas.clients();
            let challenge = clients[0].challenge();
            let envelope = if named { challenge.seal_named(PASSWORD) } else { challenge.seal(PASSWORD) };
            let mut statuses = in_parallel(24, |turn| clients[turn % 2].send_password(envelope.as_str()).status);
            statuses.sort_unstable();
            assert_eq!(statuses, [vec![200], vec![400; 23]].concat());
            let [request] = &replicas.backend.take_requests()[..] else { panic!("not exactly one request") };
            assert_eq!(request.json()["password"], PASSWORD);
        }
    }
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_refusal_on_one_replica_kills_the_envelope_on_the_other() {
    let redis = Redis::start("");
    let replicas = Replicas::start(&redis.url(), "");
    let [here, there] = replicas.clients();
    let envelope = here.challenge().seal(PASSWORD);
    let mixed = serde_json::json!({"oldPassword": envelope, "newPassword": "in clear"});
    assert_eq!(here.post_json("/change", &mixed).outcome(), "400 E2EE_REQUIRED");
    assert_eq!(there.send_password(envelope).status, 400);
    assert!(replicas.backend.requests().is_empty());
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn issuing_and_spending_by_name_wait_for_one_round_trip_each() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let gate = replica(&backend, &redis.url(), "").start();
    let client = gate.client();
    assert_eq!(client.login().outcome(), "200");
    // While Redis sleeps, what an operation sends without waiting for an answer piles up before it.
    let unanswered = |operation: &(dyn Fn() + Sync), commands: usize| {
        redis.tell("CLIENT PAUSE 60000 WRITE");
        thread::scope(|scope| {
            scope.spawn(operation);
            eventually("the commands have arrived", || {
                let clients: String = redis.ask("CLIENT LIST");
                let paused = clients.lines().find(|line| line.contains("flags=b"));
                paused.is_some_and(|line| line.contains(" qbuf=0 ") == (commands == 1))
            });
            redis.tell("CLIENT UNPAUSE");
        });
    };
    let envelope = client.challenge().seal_named(PASSWORD);
    redis.tell("CONFIG RESETSTAT");
    unanswered(&|| drop(client.challenge()), 2);
    unanswered(&|| assert_eq!(client.send_password(envelope.as_str()).outcome(), "200"), 1);
    assert!(redis.ask::<String>("INFO commandstats").contains("cmdstat_evalsha:calls=3,"));
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn everything_expires() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let gate = replica(&backend, &redis.url(), "nonces.ttl = '3s'").start();
    eventually("a login succeeds", || gate.client().login().status == 200);
    let envelope = gate.client().challenge().seal_named(PASSWORD);
    eventually("Redis is empty", || redis.ask::<usize>("DBSIZE") == 0);
    assert_eq!(gate.client().send_password(envelope).outcome(), NONCE_INVALID);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_store_that_is_away_from_the_start_stops_password_routes_only() {
    let (mut redis, backend) = (Redis::start(""), Backend::start());
    redis.kill();
    let gate = replica(&backend, &redis.url(), "").start();
    let client = gate.client();
    for path in ["/_sealgate/challenge", "/start"] {
        let refusal = client.get(path);
        assert_eq!(refusal.outcome(), NO_STORE);
        assert!(refusal.header("retry-after").is_some());
    }
    assert_eq!(client.get("/other").status, 200);
    gate.wait_for_log(&[&redis.url(), "cannot connect"]);
    redis.restart();
    assert_eq!(client.login().outcome(), "200");
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_silent_store_is_given_up_on() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let gate = replica(&backend, &redis.url(), "nonces.timeout = '500ms'").start();
    let client = gate.client();
    let mut answer = None;
    eventually("there is a challenge", || answer.insert(client.get("/_sealgate/challenge")).status == 200);
    redis.signal(Signal::STOP);
    assert_eq!(client.send_password(answer.unwrap().challenge().seal_named(PASSWORD)).outcome(), NO_STORE);
    assert!(backend.requests().is_empty());
    assert!(gate.is_ready() && client.get("/other").status == 200);
    redis.signal(Signal::CONT);
    eventually("there are challenges again", || client.get("/_sealgate/challenge").status == 200);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_dropped_connection_and_flushed_scripts_cost_no_login() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let gate = replica(&backend, &redis.url(), "").start();
    let envelope = gate.client().challenge().seal_named(PASSWORD);
    redis.tell("CLIENT KILL TYPE normal");
    redis.tell("SCRIPT FLUSH");
    assert_eq!(gate.client().send_password(envelope).outcome(), "200");
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_lost_answer_repeats_an_issue_but_never_a_spend() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let relay = Relay::to(redis.port);
    let gate = replica(&backend, &format!("redis://127.0.0.1:{}", relay.port), "").start();
    let client = gate.client();
    // Connects and loads the script, and leaves no answer on its way.
    gate.client().challenge();
    redis.tell("FLUSHALL");

    let challenge = relay.losing_an_answer(|| client.challenge());
    let list = redis.ask::<Vec<String>>("KEYS sealgate:v1:cookie:*").remove(0);
    assert_eq!(redis.ask::<Vec<String>>(&format!("LRANGE {list} 0 -1")), [challenge.nonce.as_str()]);
    assert!(redis.has_record(&challenge));

    let answer = relay.losing_an_answer(|| client.send_password(challenge.seal_named(PASSWORD)));
    assert_eq!(answer.outcome(), NONCE_INVALID);
    assert!(backend.requests().is_empty());
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_full_store_issues_nothing_but_lets_logins_finish() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let gate = replica(&backend, &redis.url(), "").start();
    let client = gate.client();
    let envelope = client.challenge().seal_named(PASSWORD);
    redis.tell("CONFIG SET maxmemory 1");
    assert_eq!(client.get("/_sealgate/challenge").outcome(), NO_STORE);
    gate.wait_for_log(&["maxmemory"]);
    assert_eq!([(); 2].map(|()| client.send_password(envelope.as_str()).outcome()), ["200", NONCE_INVALID]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn the_nonces_of_one_cookie_spread_over_a_cluster() {
    let cluster = Cluster::start();
    let replicas = Replicas::start(&cluster.url(), "");
    let [here, there] = replicas.clients();
    let challenges: Vec<_> = (0..60).map(|_| here.challenge()).collect();
    for node in &cluster.primaries {
        assert!(challenges.iter().any(|challenge| node.has_record(challenge)));
    }
    for challenge in &challenges[52..] {
        assert_eq!(there.send_password(challenge.seal(PASSWORD)).outcome(), "200");
    }
}
