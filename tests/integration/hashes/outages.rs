//! An outage is never a wrong password.

use super::service::{PASSWORD, Service, kms_settings, legacy};
use crate::support::Kms;

#[track_caller]
fn assert_unavailable(service: &Service, hash: &str) {
    let verifications = [PASSWORD, "wrong"].map(|password| service.verify(password, hash, None));
    for response in verifications.into_iter().chain([service.try_hash(PASSWORD, None)]) {
        assert_eq!(response.outcome(), "503 KEY_SERVICE_UNAVAILABLE");
        assert!(response.header("retry-after").is_some());
    }
}

#[test]
fn every_error_of_kms_is_a_503_until_it_passes() {
    let kms = Kms::start();
    let service = Service::with_kms(&kms);
    let hash = service.hash(PASSWORD, None);
    for error in [
        "AccessDeniedException",
        "DisabledException",
        "KMSInvalidStateException",
        "NotFoundException",
        "InvalidCiphertextException",
        "IncorrectKeyException",
        "ThrottlingException",
        "KMSInternalException",
    ] {
        kms.fail(error);
        assert_unavailable(&service, &hash);
    }
    service.gate.wait_for_log(&["KEY_SERVICE_UNAVAILABLE", "AccessDeniedException"]);
    kms.recover();
    assert_eq!(service.verdict(PASSWORD, &hash, None), "valid");
    let refused = [("operation", "verify"), ("outcome", "KEY_SERVICE_UNAVAILABLE")];
    assert_eq!(service.gate.metric("sealgate_hash_requests_total", &refused), 16.0);
}

#[test]
fn a_kms_that_hangs_or_is_gone_is_a_503() {
    let mut kms = Kms::start();
    let mut service = Service::with_kms(&kms);
    let hash = service.hash(PASSWORD, None);
    service.restart_with(&format!("{}aws.timeout = '1s'", kms_settings(&kms.server.url())));
    kms.hang();
    assert_unavailable(&service, &hash);
    kms.recover();
    kms.server.stop();
    assert_unavailable(&service, &hash);
}

#[test]
fn a_rehash_that_cannot_be_made_is_a_503() {
    let kms = Kms::start();
    let service = Service::with_kms(&kms);
    kms.fail_only("Encrypt", "AccessDeniedException");
    assert_eq!(service.verdict(PASSWORD, &legacy("bcrypt 2b"), None), "503 KEY_SERVICE_UNAVAILABLE");
}
