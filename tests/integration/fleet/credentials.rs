//! The source of AWS credentials, here a Pod Identity agent, hangs or fails while KMS works.

use std::time::{Duration, SystemTime};

use serde_json::json;

use super::parts::NO_KEY_SERVICE;
use crate::support::{Backend, Gate, Kms, Reply, eventually};

#[test]
fn logins_go_on_while_the_source_hangs_and_the_credentials_last() {
    let (agent, kms, backend) = (Backend::start(), Kms::start(), Backend::start());
    // Credentials with this much life left are due for renewal at once.
    hand_out(&agent, Duration::from_secs(280));
    let gate = gate(&backend, &kms, &agent, "50s").start();
    let hanging = agent.hold();
    let asked = agent.count();
    eventually("a renewal has timed out", || {
        assert_eq!(gate.client().login().outcome(), "200");
        std::thread::sleep(Duration::from_millis(250));
        gate.log().contains("cannot renew the AWS credentials")
    });
    assert!((1..=8).contains(&(agent.count() - asked)) && !gate.log().contains("route to KMS"));

    hand_out(&agent, Duration::from_secs(3600));
    hanging.open();
    kms.forget_calls();
    let renewed = agent.count();
    eventually("the renewal succeeds", || {
        assert_eq!(gate.client().login().outcome(), "200");
        std::thread::sleep(Duration::from_millis(250));
        agent.count() > renewed && signature(&kms).contains("life-3600")
    });
}

#[test]
fn without_valid_credentials_the_source_is_blamed_and_not_kms() {
    let (agent, kms, backend) = (Backend::start(), Kms::start(), Backend::start());
    let _hanging = agent.hold();
    let mut gate = gate(&backend, &kms, &agent, "3s");
    gate.launch();
    gate.wait_for_log(&["was not called", "source of AWS credentials", "does not answer"]);
    assert_eq!(gate.client().get("/_sealgate/challenge").outcome(), NO_KEY_SERVICE);
    assert_eq!(kms.server.count(), 0);
    hand_out(&agent, Duration::from_secs(3600));
    gate.wait_until_ready();
}

#[test]
fn credentials_that_kms_rejects_are_renewed_before_their_time() {
    let (agent, kms, backend) = (Backend::start(), Kms::start(), Backend::start());
    hand_out(&agent, Duration::from_secs(3600));
    let gate = gate(&backend, &kms, &agent, "50s").start();
    assert_eq!(gate.client().login().outcome(), "200");
    hand_out(&agent, Duration::from_secs(7200));
    kms.fail_next(&["ExpiredTokenException"]);
    eventually("new credentials sign", || {
        gate.client().login().outcome() == "200" && signature(&kms).contains("life-7200")
    });
}

fn gate(backend: &Backend, kms: &Kms, agent: &Backend, timeout: &str) -> Gate {
    Gate::new(&backend.url(), &format!("{}aws.timeout = '{timeout}'", kms.settings()))
        .with_env("AWS_ACCESS_KEY_ID", "")
        .with_env("AWS_SECRET_ACCESS_KEY", "")
        .with_env("AWS_CONTAINER_CREDENTIALS_FULL_URI", &format!("{}/v1/credentials", agent.url()))
}

/// The key's id tells how long the credentials were given for.
fn hand_out(agent: &Backend, life: Duration) {
    agent.answer(move |_| {
        let (id, end) =
            (format!("life-{}", life.as_secs()), humantime::format_rfc3339_seconds(SystemTime::now() + life));
        Reply::json(
            json!({"AccessKeyId": id, "SecretAccessKey": "dummy", "Token": "dummy", "Expiration": end.to_string()}),
        )
    });
}

fn signature(kms: &Kms) -> String {
    kms.server.last().header("authorization").unwrap().to_owned()
}
