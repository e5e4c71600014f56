//! The real SDK against ministack.

use base64::prelude::*;
use serde_json::json;

use crate::support::{Backend, Gate, Ministack, PASSWORD, start};

#[test]
#[ignore = "needs ministack: use tests/run"]
fn every_key_size_opens_with_both_algorithms() {
    let kms = Ministack::start();
    for spec in ["RSA_2048", "RSA_3072", "RSA_4096"] {
        let arn = kms.create_key(spec, "ENCRYPT_DECRYPT");
        for algorithm in ["RSAES_OAEP_SHA_256", "RSAES_OAEP_SHA_1"] {
            let (backend, gate) = start(&format!("{}key.algorithm = '{algorithm}'", kms.settings(&arn)));
            let public_key = BASE64_STANDARD.encode(gate.client().challenge().public_key);
            assert_eq!(kms.call("GetPublicKey", json!({"KeyId": arn}))["PublicKey"], public_key);
            assert_eq!(gate.client().login().outcome(), "200", "{spec} {algorithm}");
            assert_eq!(backend.last().json()["password"], PASSWORD);
        }
    }
}

#[test]
#[ignore = "needs ministack: use tests/run"]
fn a_key_goes_by_its_id_or_an_alias() {
    let kms = Ministack::start();
    let arn = kms.create_key("RSA_2048", "ENCRYPT_DECRYPT");
    kms.call("CreateAlias", json!({"AliasName": "alias/login", "TargetKeyId": arn}));
    for id in [arn.rsplit('/').next().unwrap(), "alias/login"] {
        let (_backend, gate) = start(&kms.settings(id));
        assert_eq!(gate.client().login().outcome(), "200", "{id}");
    }
}

#[test]
#[ignore = "needs ministack: use tests/run"]
fn a_bad_envelope_is_the_clients_fault_and_a_disabled_key_is_ours() {
    let kms = Ministack::start();
    let arn = kms.create_key("RSA_2048", "ENCRYPT_DECRYPT");
    let (_backend, gate) = start(&kms.settings(&arn));
    let client = gate.client();
    let response = client.send_password(client.challenge().envelope(PASSWORD).with_bad_key().text());
    assert_eq!(response.outcome(), "400 E2EE_DECRYPTION_FAILED");
    for (operation, outcome) in [("DisableKey", "503 KEY_SERVICE_UNAVAILABLE"), ("EnableKey", "200")] {
        kms.call(operation, json!({"KeyId": arn}));
        assert_eq!(client.login().outcome(), outcome);
    }
}

#[test]
#[ignore = "needs ministack: use tests/run"]
fn check_names_a_missing_key_and_one_of_the_wrong_kind() {
    let (kms, backend) = (Ministack::start(), Backend::start());
    let signing = kms.create_key("RSA_2048", "SIGN_VERIFY");
    for (id, words) in [("alias/missing", "NotFoundException"), (&signing, "ENCRYPT_DECRYPT")] {
        Gate::new(&backend.url(), &kms.settings(id)).run(&["check", "--connect"]).exits(1).says(&[words]);
    }
}
