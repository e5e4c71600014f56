//! What an earlier release wrote still opens. The fixtures are never regenerated: a new format adds new ones.

use std::fs;

use serde_json::Value;

use super::parts::{NONCE_INVALID, Redis, nonce_key, replica};
use crate::support::{Backend, PASSWORD, project_file};

#[test]
fn key_files_in_each_encoding_give_the_same_key() {
    let backend = Backend::start();
    for name in ["keygen-0.1.pem", "pkcs8.der", "pkcs1.pem", "pkcs1.der"] {
        let gate = replica(&backend, "memory", "").with_file("key.pem", fixture(&format!("keys/{name}"))).start();
        assert_eq!(gate.client().challenge().public_key, fixture("keys/public.der"), "{name}");
        assert_eq!(gate.client().login().outcome(), "200");
    }
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_login_that_version_1_began_can_be_finished() {
    let (redis, backend, v1) = (Redis::start(""), Backend::start(), version_1());
    let gate = replica(&backend, &redis.url(), "").with_file("key.pem", fixture("keys/keygen-0.1.pem")).start();
    let record = v1("record").replace("REPLICATION_ID", &redis.info("master_replid"));
    redis.try_ask::<()>(&["SET", &v1("record_key"), &record, "EX", "600"]).unwrap();
    redis.try_ask::<()>(&["LPUSH", &v1("list_key"), &v1("list_item")]).unwrap();
    let client = gate.client().with_header("Cookie", &v1("cookie"));
    assert_eq!([(); 2].map(|()| client.send_password(v1("envelope")).outcome()), ["200", NONCE_INVALID]);
    assert_eq!(backend.last().json()["password"], v1("password"));
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn what_we_write_is_what_version_1_reads() {
    let (redis, backend, v1) = (Redis::start(""), Backend::start(), version_1());
    let gate = replica(&backend, &redis.url(), "").with_file("key.pem", fixture("keys/keygen-0.1.pem")).start();
    let challenge = gate.client().with_header("Cookie", &v1("cookie")).challenge();
    let record: String = redis.ask(&format!("GET {}", nonce_key(&challenge)));
    assert_eq!(record.replace(&redis.info("master_replid"), "REPLICATION_ID"), v1("record"));
    assert_eq!(redis.ask::<Vec<String>>(&format!("LRANGE {} 0 -1", v1("list_key"))), [challenge.nonce]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_record_that_we_cannot_read_is_not_open() {
    let (redis, backend) = (Redis::start(""), Backend::start());
    let gate = replica(&backend, &redis.url(), "").start();
    for (good, bad) in [(" 256 ", " 1 "), ("RSAES_OAEP", "RSAES_PKCS1"), ("== ", " ")] {
        let challenge = gate.client().challenge();
        let record: String = redis.ask(&format!("GET {}", nonce_key(&challenge)));
        redis.try_ask::<()>(&["SET", &nonce_key(&challenge), &record.replace(good, bad)]).unwrap();
        assert_eq!(gate.client().send_password(challenge.seal_named(PASSWORD)).outcome(), NONCE_INVALID, "{bad}");
    }
}

fn version_1() -> impl Fn(&str) -> String {
    let members: Value = serde_json::from_slice(&fixture("nonces/v1.json")).unwrap();
    move |name| members[name].as_str().unwrap().to_owned()
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(project_file("tests/fixtures").join(name)).unwrap()
}
