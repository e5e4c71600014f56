//! What the tests of `aws-kms-wrapped` share.

use crate::support::{Gate, PASSWORD, eventually, pin};

pub const KEY_LIST: &str = "sealgate:v1:keys";

/// Settings for the symmetric key that both the KMS double and moto start with.
pub fn wrapped_key(kms_url: &str, rotate: &str) -> String {
    format!(
        "key.provider = 'aws-kms-wrapped'\nkey.id = 'alias/hashes'\nkey.rotate = '{rotate}'\n\
         aws.endpoint = '{kms_url}'\naws.timeout = '50s'\n"
    )
}

pub fn entry_key(public_key: &[u8]) -> String {
    format!("sealgate:v1:key:{}", pin(public_key))
}

/// The outcome of a login whose challenge comes from one replica, and whose envelope goes to another.
pub fn cross_login(issuer: &Gate, opener: &Gate) -> String {
    let answer = issuer.client().get("/_sealgate/challenge");
    if answer.status != 200 {
        return answer.outcome();
    }
    opener.client().send_password(answer.challenge().seal_named(PASSWORD)).outcome()
}

#[track_caller]
pub fn wait_for_rotation(gate: &Gate) {
    let before = gate.client().challenge().public_key;
    eventually("another key issues", || gate.client().challenge().public_key != before);
}
