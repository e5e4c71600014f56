//! The `pkcs11` provider, with SoftHSM.

use std::slice;

use super::parts::{NO_KEY_SERVICE, Redis, SoftHsm, Traffic, issues_with};
use crate::support::{Backend, PASSWORD, RsaKey, Signal, eventually, in_parallel};

#[test]
#[ignore = "needs SoftHSM: use tests/run"]
fn logins_open_with_a_key_in_the_token() {
    let (hsm, backend) = (SoftHsm::new(), Backend::start());
    let mut gate = hsm.gate(&backend, "log.level = 'trace'").start();
    let challenge = gate.client().challenge();
    assert_eq!((challenge.public_key, &*challenge.algorithm), (RsaKey::named("first").public, "RSAES_OAEP_SHA_1"));
    Traffic::start(slice::from_ref(&gate)).finish(&backend, &[]);
    assert!(!(gate.log() + &gate.run(&["check", "--connect"]).exits(0).output()).contains(SoftHsm::PIN));
    gate.signal(Signal::TERM);
    assert!(gate.wait().success());
}

#[test]
#[ignore = "needs SoftHSM: use tests/run"]
fn the_self_test_says_that_softhsm_does_only_sha_1() {
    let (hsm, backend) = (SoftHsm::new(), Backend::start());
    let mut gate = hsm.gate(&backend, "").with_env("SEALGATE_KEY__ALGORITHM", "RSAES_OAEP_SHA_256");
    let advice = ["does not do RSAES_OAEP_SHA_256", "key.algorithm", "RSAES_OAEP_SHA_1"];
    gate.run(&["check", "--connect"]).exits(1).says(&advice);
    gate.launch();
    gate.wait_for_log(&advice);
    assert!(!gate.is_ready());
}

#[test]
#[ignore = "needs SoftHSM: use tests/run"]
fn a_wrong_setting_is_named() {
    let (hsm, backend) = (SoftHsm::new(), Backend::start());
    for (setting, value, status, words) in [
        ("MODULE", "/absent/module.so", 2, ["key.pkcs11.module", "/absent/module.so"]),
        ("MODULE", "/etc/passwd", 1, ["key.pkcs11.module", "PKCS#11 library"]),
        ("TOKEN", "logon", 1, ["key.pkcs11.token", "\"login\""]),
        ("LABEL", "other", 1, ["key.pkcs11.label", "\"other\""]),
        ("PIN_FILE", "absent", 2, ["key.pkcs11.pin_file", "cannot read it"]),
    ] {
        let gate = hsm.gate(&backend, "").with_env(&format!("SEALGATE_KEY__PKCS11__{setting}"), value);
        gate.run(&["check", "--connect"]).exits(status).says(&words);
    }
}

#[test]
#[ignore = "needs SoftHSM: use tests/run"]
fn a_wrong_pin_is_offered_once() {
    let (hsm, backend) = (SoftHsm::new(), Backend::start());
    let mut gate = hsm.faulty_gate(&backend).with_file("pin", "wrong-5e7b");
    gate.launch();
    eventually("it has tried three times", || gate.log().matches("refused this PIN").count() >= 3);
    assert_eq!(hsm.logins(), 1);
    assert!(!gate.log().contains("5e7b"));
    gate.write("pin", SoftHsm::PIN);
    gate.wait_until_ready();
}

#[test]
#[ignore = "needs SoftHSM: use tests/run"]
fn bad_envelopes_are_the_clients_fault_and_cause_no_login() {
    let (hsm, backend) = (SoftHsm::new(), Backend::start());
    let gate = hsm.faulty_gate(&backend).start();
    let client = gate.client();
    for case in 0..4 {
        let challenge = client.challenge();
        let mut envelope = challenge.envelope(PASSWORD).naming(&challenge.nonce);
        // Bad padding, a number above the modulus, zero, and good padding around no AES key.
        envelope.key = [vec![1; 256], vec![0xff; 256], vec![0; 256], challenge.wrap(b"short")][case].clone();
        assert_eq!(client.send_password(envelope.text()).outcome(), "400 E2EE_DECRYPTION_FAILED");
    }
    assert_eq!(client.login().outcome(), "200");
    assert_eq!(hsm.logins(), 1);
}

#[test]
#[ignore = "needs SoftHSM: use tests/run"]
fn dropped_sessions_cost_no_login() {
    let (hsm, backend) = (SoftHsm::new(), Backend::start());
    // With no refresh and one request at a time, since SoftHSM crashes when a session that is in use is closed.
    let gate = hsm.faulty_gate(&backend).with_env("SEALGATE_KEY__REFRESH", "1h").start();
    for (fault, logins) in [("close", 2), ("logout", 3)] {
        hsm.begin(fault);
        assert_eq!([(); 2].map(|()| gate.client().login().outcome()), ["200", "200"]);
        assert_eq!(hsm.logins(), logins);
    }
}

#[test]
#[ignore = "needs SoftHSM: use tests/run"]
fn a_token_that_is_away_or_hangs_stops_logins_only_and_comes_back() {
    let (hsm, backend) = (SoftHsm::new(), Backend::start());
    let gate = hsm.faulty_gate(&backend).start();
    let traffic = Traffic::start(slice::from_ref(&gate));
    for fault in ["away", "hang"] {
        hsm.begin(fault);
        traffic.wait_for(NO_KEY_SERVICE);
        assert!(gate.is_ready() && gate.client().get("/other").status == 200);
        hsm.end(fault);
        traffic.wait_until_steady();
    }
    traffic.finish(&backend, &[NO_KEY_SERVICE]);
}

#[test]
#[ignore = "needs SoftHSM and Redis: use tests/run"]
fn a_key_with_a_greater_id_takes_over_and_one_replica_sees_it_late() {
    let (hsm, redis, backend) = (SoftHsm::new(), Redis::start(""), Backend::start());
    let settings = format!("nonces.store = '{}'\nnonces.timeout = '20s'", redis.url());
    let gates =
        ["200ms", "1h"].map(|refresh| hsm.gate(&backend, &settings).with_env("SEALGATE_KEY__REFRESH", refresh).start());
    let traffic = Traffic::start(&gates);
    hsm.import(&RsaKey::named("second"), "e2ee", "02");
    issues_with(&gates[0], &RsaKey::named("second"));
    traffic.finish(&backend, &[]);
    issues_with(&gates[1], &RsaKey::named("first"));
}

#[test]
#[ignore = "needs SoftHSM: use tests/run"]
fn a_module_that_refuses_read_only_sessions_gets_read_write_ones() {
    let (hsm, backend) = (SoftHsm::new(), Backend::start());
    hsm.begin("rw-only");
    let gate = hsm.faulty_gate(&backend).start();
    // Logins at the same time need further sessions.
    assert_eq!(in_parallel(8, |_| gate.client().login().outcome()), ["200"; 8]);
    assert_eq!(hsm.logins(), 1);
}
