//! Whoever writes to Redis can neither plant a key, nor bring one back, nor run up calls to KMS.
//!
//! Entries are made here from the documented layout of version 1, so these tests also hold that layout fixed.

use std::time::{Duration, Instant, SystemTime};

use aws_lc_rs::hmac;
use base64::prelude::*;
use serde_json::{Value, json};

use super::parts::{DECRYPTION_FAILED, KEY_LIST, Redis, cross_login, entry_key, nonce_key, replica, wrapped_key};
use crate::support::{Backend, Challenge, Client, Gate, Kms, PASSWORD, RsaKey, eventually, pin};

const HOUR: Duration = Duration::from_secs(3600);
const LEASE_KEY: [u8; 32] = [7; 32];

struct Scene {
    redis: Redis,
    kms: Kms,
    backend: Backend,
}

/// How an entry is made. The default is a true one.
struct Making {
    key_id: String,
    context: Value,
    made: SystemTime,
    until: SystemTime,
    signed_with: [u8; 32],
}

impl Default for Making {
    fn default() -> Self {
        let (now, context) = (SystemTime::now(), json!({"sealgate:purpose": "envelope-key"}));
        Self { key_id: "alias/hashes".into(), context, made: now, until: now + HOUR, signed_with: LEASE_KEY }
    }
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_true_entry_of_version_1_issues_and_an_old_one_in_use_only_opens() {
    let (scene, young, old) = (Scene::new(), RsaKey::named("first"), RsaKey::named("second"));
    scene.put(&old, Making { made: SystemTime::now() - 2 * HOUR, ..Making::default() });
    let gate = scene.gate();
    assert_ne!(gate.client().challenge().public_key, old.public);
    assert_eq!(scene.log_in_under(&gate, &old), "200");

    scene.put(&young, Making::default());
    eventually("the younger key issues", || gate.client().challenge().public_key == young.public);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn a_planted_or_retired_key_neither_issues_nor_opens() {
    let (scene, key) = (Scene::new(), RsaKey::named("first"));
    let gate = scene.gate();
    let own = gate.client().challenge().public_key;
    for (what, making) in [
        ("under another KMS key", Making { key_id: scene.kms.add_symmetric_key(), ..Making::default() }),
        ("under another context", Making { context: json!({"sealgate:subject": "00"}), ..Making::default() }),
        ("with a lease that is over", Making { until: SystemTime::now() - HOUR, ..Making::default() }),
        ("with a forged lease", Making { signed_with: [8; 32], ..Making::default() }),
    ] {
        scene.put(&key, making);
        assert_eq!(scene.log_in_under(&gate, &key), DECRYPTION_FAILED, "{what}");
    }
    gate.wait_for_log(&["ignoring a key"]);
    assert_eq!(scene.gate().client().challenge().public_key, own);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn junk_costs_few_calls_and_is_written_over() {
    let scene = Scene::new();
    let gate = scene.gate();
    let entry = entry_key(&gate.client().challenge().public_key);
    scene.kms.forget_calls();
    let started = Instant::now();
    let key = RsaKey::named("first");
    for round in 0..60 {
        let junk = format!("{} AAAA {}", u64::MAX, BASE64_STANDARD.encode(format!("junk {round}")));
        scene.write(&format!("junk-{round}"), &junk);
        scene.write(&pin(&key.public), &junk);
        assert_ne!(scene.log_in_under(&gate, &key), "200");
    }
    assert!(scene.kms.server.count() as u64 <= 17 + started.elapsed().as_secs() / 2);

    // Each of our Redis keys gets a value of the wrong type.
    let spoil = "redis.call('DEL', KEYS[1]) redis.call('HSET', KEYS[1], 'a', 'b') redis.call('SET', KEYS[2], 'x')";
    scene.redis.try_ask::<()>(&["EVAL", spoil, "2", &entry, KEY_LIST]).unwrap();
    eventually("the entry and the list are mended", || {
        let names = scene.redis.try_ask::<Vec<String>>(&["LRANGE", KEY_LIST, "0", "-1"]).unwrap_or_default();
        names.iter().any(|name| entry.ends_with(name))
    });
    assert_eq!(cross_login(&gate, &scene.gate()), "200");
}

impl Scene {
    fn new() -> Self {
        Self { redis: Redis::start(""), kms: Kms::start(), backend: Backend::start() }
    }

    fn gate(&self) -> Gate {
        replica(&self.backend, &self.redis.url(), &wrapped_key(&self.kms.url(), "1h")).start()
    }

    fn put(&self, key: &RsaKey, making: Making) {
        let milliseconds = |time: SystemTime| time.duration_since(SystemTime::UNIX_EPOCH).unwrap().as_millis() as u64;
        let plaintext = [&[1][..], &milliseconds(making.made).to_be_bytes(), &LEASE_KEY, &key.pkcs8].concat();
        let plaintext = BASE64_STANDARD.encode(plaintext);
        let call = json!({"KeyId": making.key_id, "EncryptionContext": making.context, "Plaintext": plaintext});
        let kms = Client::new(self.kms.url().rsplit(':').next().unwrap().parse().unwrap());
        let answer = kms.with_header("X-Amz-Target", "TrentService.Encrypt").post_json("/", &call).json();
        let until = milliseconds(making.until);
        let signature = hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &making.signed_with), &until.to_be_bytes());
        let (signature, ciphertext) = (BASE64_STANDARD.encode(signature), answer["CiphertextBlob"].as_str().unwrap());
        self.write(&pin(&key.public), &format!("{until} {signature} {ciphertext}"));
    }

    fn write(&self, name: &str, entry: &str) {
        self.redis.try_ask::<()>(&["SET", &format!("sealgate:v1:key:{name}"), entry]).unwrap();
        self.redis.try_ask::<()>(&["LPUSH", KEY_LIST, name]).unwrap();
    }

    /// Makes an open nonce's record name this key, and sends an envelope that is sealed for it.
    fn log_in_under(&self, gate: &Gate, key: &RsaKey) -> String {
        let issued = gate.client().challenge();
        let record: String = self.redis.ask(&format!("GET {}", nonce_key(&issued)));
        let record = record.replace(&pin(&issued.public_key), &pin(&key.public));
        self.redis.try_ask::<()>(&["SET", &nonce_key(&issued), &record, "KEEPTTL"]).unwrap();
        let challenge = Challenge { public_key: key.public.clone(), ..issued };
        gate.client().send_password(challenge.seal_named(PASSWORD)).outcome()
    }
}
