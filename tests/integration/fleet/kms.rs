//! The real SDK against a double of KMS that throttles, fails and hangs.

use std::thread;

use serde_json::json;

use crate::support::{Backend, Envelope, Gate, JSON, Kms, PASSWORD, Reply, eventually, start};

const UNAVAILABLE: &str = "503 KEY_SERVICE_UNAVAILABLE";

#[test]
fn a_login_is_one_decrypt_by_arn_however_many_nonces_are_tried() {
    let (kms, backend, gate) = with_kms("");
    let client = gate.client();
    let tabs = [(); 8].map(|()| client.challenge());
    assert_eq!(client.send_password(tabs[3].seal(PASSWORD)).outcome(), "200");
    assert_eq!(backend.last().json()["password"], PASSWORD);
    assert_eq!(kms.server.count(), 1, "a challenge costs no call");
    let call = &kms.calls("Decrypt")[0];
    assert_eq!(call["KeyId"], kms.arn_of("alias/login"));
    assert_eq!(call["EncryptionAlgorithm"], "RSAES_OAEP_SHA_256");
    assert_eq!(call.get("EncryptionContext"), None);
}

#[test]
fn the_envelopes_of_a_request_are_unwrapped_at_once_and_after_the_nonce_is_spent() {
    let (kms, _backend, gate) = with_kms("");
    let client = gate.client();
    let challenge = client.challenge();
    let body = json!({"oldPassword": challenge.seal_named("old"), "newPassword": challenge.seal_named("new")});
    kms.hang();
    thread::scope(|scope| {
        let change = scope.spawn(|| client.post_json("/change", &body));
        eventually("both calls are under way", || kms.calls("Decrypt").len() == 2);
        assert_eq!(client.post_json("/change", &body).outcome(), "400 E2EE_NONCE_INVALID");
        assert_eq!(client.get("/elsewhere").outcome(), "200");
        kms.recover();
        assert_eq!(change.join().unwrap().outcome(), "200");
    });
    assert_eq!(kms.server.count(), 2);
}

#[test]
fn junk_costs_no_call() {
    let (kms, _backend, gate) = with_kms("");
    for _ in 0..20 {
        let client = gate.client();
        let envelope = client.challenge().envelope(PASSWORD);
        let unknown = envelope.clone().naming(&format!("{}=", "A".repeat(43)));
        let wrong_size = Envelope { key: vec![1; 384], ..envelope.clone() };
        assert_eq!(gate.client().send_password(envelope.text()).outcome(), "400 E2EE_NONCE_INVALID");
        assert_eq!(client.send_password(unknown.text()).outcome(), "400 E2EE_NONCE_INVALID");
        assert_eq!(client.send_password(wrong_size.text()).outcome(), "400 E2EE_ENVELOPE_MALFORMED");
    }
    assert_eq!(kms.server.count(), 0);
}

#[test]
fn a_key_that_kms_rejects_is_the_clients_fault_and_not_retried() {
    let (kms, _backend, gate) = with_kms("");
    let client = gate.client();
    let response = client.send_password(client.challenge().envelope(PASSWORD).with_bad_key().text());
    assert_eq!(response.outcome(), "400 E2EE_DECRYPTION_FAILED");
    kms.fail_next(&["IncorrectKeyException"]);
    assert_eq!(client.login().outcome(), "400 E2EE_DECRYPTION_FAILED");
    assert_eq!(kms.server.count(), 2);
    assert!(gate.is_ready());
}

#[test]
fn a_passing_fault_is_retried() {
    let (kms, _backend, gate) = with_kms("");
    for fault in
        ["ThrottlingException", "KMSInternalException", "DependencyTimeoutException", "KeyUnavailableException"]
    {
        kms.forget_calls();
        kms.fail_next(&[fault]);
        assert_eq!(gate.client().login().outcome(), "200", "{fault}");
        assert_eq!(kms.server.count(), 2);
    }
}

#[test]
fn retries_end() {
    let (kms, backend, gate) = with_kms("");
    kms.fail("ThrottlingException");
    let response = gate.client().login();
    assert_eq!(response.outcome(), UNAVAILABLE);
    assert!(response.header("retry-after").unwrap().parse::<u32>().unwrap() > 0);
    assert!((2..=5).contains(&kms.server.count()), "{} calls", kms.server.count());
    assert_eq!(backend.count(), 0);
}

#[test]
fn a_fault_that_the_operator_must_fix_is_logged_and_not_retried() {
    let (kms, _backend, gate) = with_kms("");
    for fault in ["AccessDeniedException", "DisabledException", "KMSInvalidStateException", "NotFoundException"] {
        kms.forget_calls();
        kms.fail(fault);
        let response = gate.client().login();
        assert_eq!(response.outcome(), UNAVAILABLE, "{fault}");
        assert!(!response.text().contains("arn:"));
        assert_eq!(kms.calls("Decrypt").len(), 1);
        gate.wait_for_log(&[fault]);
    }
    kms.recover();
    assert_eq!(gate.client().login().outcome(), "200");
}

#[test]
fn a_call_that_hangs_is_given_up() {
    let (kms, _backend, gate) = with_kms("aws.timeout = '2s'");
    kms.hang();
    assert_eq!(gate.client().login().outcome(), UNAVAILABLE);
    kms.recover();
    eventually("logins work again", || gate.client().login().outcome() == "200");
}

#[test]
fn an_answer_without_a_plaintext_is_an_outage() {
    let (kms, backend, gate) = with_kms("");
    for body in ["{}", "", "<html>a proxy's error page</html>"] {
        kms.server.reply(Reply::new("application/x-amz-json-1.1", body));
        assert_eq!(gate.client().login().outcome(), UNAVAILABLE, "{body}");
    }
    assert_eq!(backend.count(), 0);
}

#[test]
fn during_an_outage_all_but_logins_goes_on() {
    let (mut kms, _backend, gate) = with_kms("");
    let client = gate.client();
    let sealed = client.challenge().seal(PASSWORD);
    kms.server.stop();
    assert_eq!(client.send_password(&*sealed).outcome(), UNAVAILABLE);
    assert_eq!(client.get("/elsewhere").outcome(), "200");
    let body = client.login_body();
    kms.server.resume();
    assert_eq!(client.post("/login", JSON, body).outcome(), "200");
    assert_eq!(client.send_password(sealed).status, 400, "the refused envelope died");
}

#[test]
fn at_start_it_waits_for_kms_and_fails_closed_meanwhile() {
    let (mut kms, backend) = (Kms::start(), Backend::start());
    kms.server.stop();
    let mut gate = launched(&kms, &backend);
    let readiness = gate.admin().get("/readyz");
    assert_eq!(readiness.status, 503);
    assert!(readiness.text().contains("key"), "{}", readiness.text());
    let client = gate.client();
    assert_eq!(client.get("/_sealgate/challenge").outcome(), UNAVAILABLE);
    assert_eq!(client.get("/start").outcome(), UNAVAILABLE);
    assert_eq!(client.send_password(PASSWORD).outcome(), "400 E2EE_REQUIRED");

    kms.server.resume();
    gate.wait_until_ready();
    assert_eq!(client.login().outcome(), "200");
}

#[test]
fn the_self_test_names_a_missing_permission_until_it_is_granted() {
    for operation in ["GetPublicKey", "Decrypt"] {
        let (kms, backend) = (Kms::start(), Backend::start());
        kms.fail_only(operation, "AccessDeniedException");
        let mut gate = launched(&kms, &backend);
        gate.wait_for_log(&["AccessDeniedException", &format!("kms:{operation}")]);
        assert!(!gate.is_ready());
        kms.recover();
        gate.wait_until_ready();
    }
}

#[test]
fn the_self_test_names_a_key_of_the_wrong_kind() {
    let (kms, backend) = (Kms::start(), Backend::start());
    for (arn, fix) in [(kms.add_signing_key(), "ENCRYPT_DECRYPT"), (kms.add_symmetric_key(), "RSA")] {
        kms.point("alias/login", &arn);
        Gate::new(&backend.url(), &kms.settings()).run(&["check", "--connect"]).exits(1).says(&[fix]);
    }
}

#[test]
fn the_region_comes_from_the_setting_or_else_from_the_arn() {
    let (kms, backend) = (Kms::start(), Backend::start());
    let by_arn = kms.settings().replace("alias/login", &kms.arn_of("alias/login"));
    for (more, region) in [("", "/eu-central-2/kms/"), ("aws.region = 'eu-west-1'", "/eu-west-1/kms/")] {
        let _gate = Gate::new(&backend.url(), &format!("{by_arn}{more}")).with_env("AWS_REGION", "us-east-1").start();
        assert!(kms.server.last().header("authorization").unwrap().contains(region), "{region}");
    }
}

/// Ready, with the calls of the start forgotten.
fn with_kms(settings: &str) -> (Kms, Backend, Gate) {
    let kms = Kms::start();
    let patient = if settings.is_empty() { "aws.timeout = '50s'" } else { settings };
    let (backend, gate) = start(&(kms.settings() + patient));
    kms.forget_calls();
    (kms, backend, gate)
}

/// Listening, but perhaps not ready.
fn launched(kms: &Kms, backend: &Backend) -> Gate {
    let mut gate = Gate::new(&backend.url(), &kms.settings());
    gate.launch();
    eventually("both listeners are up", || gate.admin().try_connect().is_ok() && gate.client().try_connect().is_ok());
    assert_eq!(gate.admin().get("/livez").status, 200);
    gate
}
