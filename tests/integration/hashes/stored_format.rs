//! What users have stored must open in every release, and only as it was stored.

use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::*;
use serde_json::json;

use super::{
    service::{KEY_FILE, PASSWORD, Service, fixture},
    values::CHEAP_FUNCTIONS,
};
use crate::support::{Kms, Reply, isolated, project_file, run, tool};

const PREFIX: &str = "$sealgate$v1$";

#[test]
fn version_1_under_a_key_file_still_opens() {
    let fixture = fixture("v1.json");
    let text = |name: &str| fixture[name].as_str().unwrap();
    let mut service = Service::new(KEY_FILE);
    service.gate.write("first.key", text("key"));
    service.gate.restart();
    assert_eq!(service.verdict(text("password"), text("file"), Some(text("subject"))), "valid");
    assert_eq!(service.verdict(text("password"), text("file_without_subject"), None), "valid");
}

#[test]
fn version_1_under_kms_still_sends_the_same_blob_and_context() {
    let (fixture, kms) = (fixture("v1.json"), Kms::start());
    let text = |name: &str| fixture[name].as_str().unwrap();
    let service = Service::with_kms(&kms);
    kms.server.reply(Reply::json(json!({"Plaintext": BASE64_STANDARD.encode(text("hash"))})));
    let export = format!("id;password\n{};{}", text("subject"), text("kms"));
    service.convert("unwrap", export, &["--subject-column", "id"]).exits(0);
    assert!(service.output().ends_with(text("hash").as_bytes()));
    let call = kms.server.last().json();
    assert_eq!((&call["CiphertextBlob"], &call["EncryptionContext"]), (&fixture["kms_blob"], &fixture["kms_context"]));
}

#[test]
fn a_value_cut_by_a_narrow_column_or_changed_is_no_wrong_password() {
    let kms = Kms::start();
    for service in [Service::with_key_file(), Service::with_kms(&kms)] {
        let hash = service.hash(PASSWORD, None);
        let mut changed = hash.clone();
        changed.replace_range(100..101, if &hash[100..101] == "A" { "B" } else { "A" });
        for (value, cause) in [(&hash[..128], "512"), (&changed, "changed"), (&hash.replace("$v1$", "$v2$"), "release")]
        {
            let response = service.verify(PASSWORD, value, None);
            assert_eq!(response.outcome(), "400 HASH_UNRECOGNISED");
            assert!(response.detail().contains(cause), "{}", response.detail());
        }
    }
}

#[test]
fn a_value_moved_to_another_row_with_its_header_put_right_does_not_open() {
    let kms = Kms::start();
    for (service, refusal) in
        [(Service::with_key_file(), "400 HASH_UNRECOGNISED"), (Service::with_kms(&kms), "503 KEY_SERVICE_UNAVAILABLE")]
    {
        let bytes = |subject| BASE64_STANDARD.decode(&service.hash(PASSWORD, Some(subject))[PREFIX.len()..]).unwrap();
        let (eve, bob) = (bytes("eve"), bytes("bob"));
        let spliced = |body: &[u8]| {
            let checked = [&bob[..5], &body[5..body.len() - 4]].concat();
            PREFIX.to_owned() + &BASE64_STANDARD.encode([&checked, &digest(&SHA256, &checked).as_ref()[..4]].concat())
        };
        assert_eq!(service.verdict(PASSWORD, &spliced(&bob), Some("bob")), "valid");
        assert_eq!(service.verdict(PASSWORD, &spliced(&eve), Some("bob")), refusal);
    }
}

#[test]
#[ignore = "needs Python's cryptography, Django and passlib: use tests/run"]
fn other_software_opens_and_verifies_new_values_as_the_manual_describes() {
    for function in CHEAP_FUNCTIONS {
        let service = Service::start(&format!("{KEY_FILE}{function}"));
        for password in [PASSWORD, &PASSWORD.repeat(5)] {
            let mut reader = isolated(tool("hashes/bin/python"));
            reader.arg(project_file("tests/integration/hashes/read_v1.py")).arg(service.gate.path("first.key"));
            run(reader.args([&service.hash(password, Some("zoë")), "zoë"]), password).exits(0).says(&["verified"]);
        }
    }
}
