//! One-time keys in Redis, and beside replicas of the release that knows none.

use std::fs;

use serde_json::Value;

use super::parts::{KEMS, NONCE_INVALID, Offer, Redis, nonce_key, replica};
use crate::support::{Backend, Gate, PASSWORD, project_file};

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_replica_that_offers_none_opens_those_of_others_and_the_private_half_goes() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let [offering, quiet] = ["key.one_time = 'offer'", ""].map(|more| replica(&backend, &redis.url(), more).start());
    assert!(quiet.client().get("/_sealgate/challenge?kem=X25519").json().get("oneTimeKey").is_none());
    for kem in KEMS {
        let offer = Offer::fetch(&offering.client(), kem);
        assert!(redis.has_record(&offer.challenge));
        assert_eq!(quiet.client().send_password(offer.seal(Some("POST /login password"))).outcome(), "200");
        assert!(!redis.has_record(&offer.challenge));
    }
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn records_of_version_2_are_read_and_written_as_in_the_fixture() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let gate = with_fixture_key(&backend, &redis, "key.one_time = 'offer'");
    let (cases, id) = (serde_json::from_str::<Value>(&fixture("nonces/v2.json")).unwrap(), redis.info("master_replid"));
    for kem in KEMS {
        let member = |name: &str| cases[kem][name].as_str().unwrap();
        let record = member("record").replace("REPLICATION_ID", &id);
        redis.try_ask::<()>(&["SET", member("record_key"), &record, "EX", "600"]).unwrap();
        let client = gate.client().with_header("Cookie", member("cookie"));
        assert_eq!([(); 2].map(|()| client.send_password(member("envelope")).outcome()), ["200", NONCE_INVALID]);
        assert_eq!(backend.last().json()["password"], member("password"));

        let written: String = redis.ask(&format!("GET {}", nonce_key(&Offer::fetch(&client, kem).challenge)));
        let private_half = |record: &str| record.split(' ').nth(3).unwrap().to_owned();
        assert_eq!(written.replace(&private_half(&written), &private_half(&record)), record);
    }
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn on_unchanged_settings_the_script_of_version_1_and_ours_spend_each_others_nonces() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let gate = with_fixture_key(&backend, &redis, "");
    let (script, v1) =
        (fixture("nonces/v1-store.lua"), serde_json::from_str::<Value>(&fixture("nonces/v1.json")).unwrap());
    let member = |name: &str| v1[name].as_str().unwrap();
    let version_1 =
        |words: &[&str]| redis.try_ask::<Option<String>>(&[&["EVAL", &script, "1"], words].concat()).unwrap();
    let record = member("record").strip_prefix("REPLICATION_ID ").unwrap();
    let client = gate.client().with_header("Cookie", member("cookie"));

    let ours = client.get("/_sealgate/challenge?kem=MLKEM768-X25519,X25519").challenge();
    assert_eq!(version_1(&[&nonce_key(&ours), "spend"]).as_deref(), Some(record));
    assert_eq!(client.send_password(ours.seal_named(PASSWORD)).outcome(), NONCE_INVALID);

    version_1(&[member("record_key"), "issue", record, "600000"]);
    version_1(&[member("list_key"), "index", member("list_item"), "8", "600000"]);
    assert_eq!(client.send_password(member("envelope")).outcome(), "200");
    assert_eq!(version_1(&[member("record_key"), "spend"]), None);

    // Version 1 cannot open an envelope under a one-time key, but its refusal still erases the key.
    let offer = Offer::fetch(&with_fixture_key(&backend, &redis, "key.one_time = 'offer'").client(), "X25519");
    version_1(&[&nonce_key(&offer.challenge), "spend"]);
    assert!(!redis.has_record(&offer.challenge));
}

fn with_fixture_key(backend: &Backend, redis: &Redis, settings: &str) -> Gate {
    replica(backend, &redis.url(), settings).with_file("key.pem", fixture("keys/keygen-0.1.pem")).start()
}

fn fixture(name: &str) -> String {
    fs::read_to_string(project_file("tests/fixtures").join(name)).unwrap()
}
