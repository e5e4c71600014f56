//! The Dockerfile, the systemd unit, the IAM policy with its key, and the example settings.

use std::collections::BTreeSet;

use serde_json::Value;

use super::files::read;
use crate::fleet::parts::Redis;
use crate::support::{
    Backend, Gate, Kms, Ministack, PASSWORD, Request, eventually, isolated, project_file, run, sealgate, start, tool,
};

#[test]
#[ignore = "needs hadolint: use tests/run"]
fn the_dockerfile_passes_hadolint_and_builds_with_a_rust_that_we_support() {
    run(isolated(tool("fleet/bin/hadolint")).arg(project_file("deploy/Dockerfile")), "").exits(0);
    assert!(read("deploy/Dockerfile").contains(&format!("FROM rust:{}-", env!("CARGO_PKG_RUST_VERSION"))));
}

#[test]
#[ignore = "needs systemd-analyze: use tests/run"]
fn systemd_accepts_the_unit_and_finds_it_hardened() {
    let gate = Gate::new("http://127.0.0.1:9", "");
    let unit =
        read("deploy/systemd/sealgate.service").replace("/usr/local/bin/sealgate", env!("CARGO_BIN_EXE_sealgate"));
    gate.write("sealgate.service", &unit);
    let analyze =
        |arguments: &[&str]| run(isolated("systemd-analyze").args(arguments).arg(gate.path("sealgate.service")), "");
    // It only warns of a key that it does not know.
    assert!(!analyze(&["verify"]).exits(0).output().contains("sealgate.service"));
    analyze(&["security", "--offline=true", "--threshold=20"]).exits(0);
}

/// ProtectSystem=strict leaves a unit only the folders that it asks for, and --read-only leaves an image its volumes.
#[test]
fn the_unit_and_the_image_have_a_place_for_uploads() {
    let (unit, image) = (read("deploy/systemd/sealgate.service"), read("deploy/Dockerfile"));
    for line in ["Environment=TMPDIR=/var/tmp", "PrivateTmp=yes"] {
        assert!(unit.lines().any(|found| found == line), "{line}");
    }
    assert!(image.lines().any(|line| line == "VOLUME /tmp") && !image.contains("TMPDIR"));
}

#[test]
fn the_units_commands_run() {
    let backend = Backend::start();
    let mut gate = Gate::new(&backend.url(), "");
    let unit = read("deploy/systemd/sealgate.service").replace("/etc/sealgate/sealgate.toml", &gate.config());
    let command = |key: &str| {
        let line =
            unit.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix("=/usr/local/bin/sealgate ")).unwrap();
        sealgate(&line.split(' ').collect::<Vec<_>>())
    };
    run(&mut command("ExecReload"), "").exits(0);
    gate.launch_as(&mut command("ExecStart"));
    gate.wait_until_ready();
}

#[test]
fn the_policy_allows_exactly_the_calls_that_are_made() {
    let kms = Kms::start();
    let (_backend, gate) = start(&(kms.settings() + "aws.timeout = '30s'"));
    assert_eq!(gate.client().login().outcome(), "200");
    let action = |call: &Request| call.header("x-amz-target").unwrap().replace("TrentService.", "kms:");
    let called: BTreeSet<_> = kms.server.requests().iter().map(action).collect();
    let policy: Value = serde_json::from_str(&read("deploy/aws/policy.json")).unwrap();
    let statements = policy["Statement"].as_array().unwrap();
    assert_eq!(called, statements.iter().map(|statement| statement["Action"].as_str().unwrap().into()).collect());
    let allowed = &statements[1]["Condition"]["StringEquals"]["kms:EncryptionAlgorithm"];
    assert!(kms.calls("Decrypt").iter().all(|call| call["EncryptionAlgorithm"] == *allowed));
}

#[test]
#[ignore = "needs ministack and the AWS CLI: use tests/run"]
fn the_script_creates_a_key_and_rotates_it() {
    let kms = Ministack::start();
    let path = format!("{}:{}", tool("awscli/bin").display(), std::env::var("PATH").unwrap());
    let new_key = || {
        let mut script = isolated(project_file("deploy/aws/new-key.sh"));
        script.arg("login").envs([("PATH", &*path), ("SETTLE_SECONDS", "0"), ("AWS_ENDPOINT_URL", &kms.url())]);
        run(script.env("AWS_DEFAULT_REGION", "eu-central-2"), "").exits(0)
    };
    new_key().says(&["names the new key"]);
    let (_backend, gate) = start(&(kms.settings("alias/login") + "key.refresh = '500ms'"));
    let client = gate.client();
    let before = client.challenge();
    new_key().says(&["schedule-key-deletion"]);
    eventually("the new key issues", || gate.client().challenge().public_key != before.public_key);
    assert_eq!([client.send_password(before.seal(PASSWORD)).outcome(), client.login().outcome()], ["200", "200"]);
}

#[test]
#[ignore = "needs Redis: use tests/run"]
fn the_example_settings_work() {
    let (redis, kms, backend) = (Redis::start(""), Kms::start(), Backend::start());
    let mut check = sealgate(&["check", "--connect", "--config"]);
    check.arg(project_file("config/fleet.toml")).envs([
        ("SEALGATE_NONCES__STORE", redis.url()),
        ("SEALGATE_UPSTREAM__URL", backend.url()),
        ("AWS_ENDPOINT_URL", kms.server.url()),
    ]);
    run(&mut check, "").exits(0);
    run(sealgate(&["check", "--config"]).arg(project_file("config/fleet.toml")), "").exits(0);
}
