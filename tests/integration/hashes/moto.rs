//! Against moto, an emulator of KMS that others wrote.

use serde_json::{Value, json};

use super::service::{PASSWORD, Service, kms_settings, legacy};
use crate::support::{Client, Process, eventually, free_port, isolated, tool};

pub struct Moto {
    port: u16,
    _process: Process,
}

impl Moto {
    /// It has a key under `alias/hashes`.
    pub fn start() -> Self {
        let port = free_port();
        let mut command = isolated(tool("moto/bin/moto_server"));
        let moto = Self { port, _process: Process::spawn(command.args(["-H", "127.0.0.1", "-p", &port.to_string()])) };
        eventually("moto listens", || Client::new(port).try_connect().is_ok());
        moto.call("CreateAlias", json!({"AliasName": "alias/hashes", "TargetKeyId": moto.new_key()}));
        moto
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    fn new_key(&self) -> Value {
        self.call("CreateKey", json!({}))["KeyMetadata"]["KeyId"].clone()
    }

    fn call(&self, operation: &str, body: Value) -> Value {
        // moto reads service and region from the signature, which it does not check.
        let signature = "AWS4-HMAC-SHA256 Credential=testing/20260101/eu-central-2/kms/aws4_request, Signature=0";
        let client = Client::new(self.port).with_header("Authorization", signature);
        let client = client.with_header("X-Amz-Target", &format!("TrentService.{operation}"));
        let response = client.post("/", "application/x-amz-json-1.1", body.to_string());
        assert_eq!(response.status, 200, "{}", response.text());
        serde_json::from_slice(&response.body).unwrap_or_default()
    }
}

#[test]
#[ignore = "needs moto: use tests/run"]
fn values_live_through_a_wrap_a_moved_alias_and_a_disabled_key() {
    let moto = Moto::start();
    let service = Service::start(&format!("{}aws.timeout = '1m'", kms_settings(&moto.url())));
    let bare = legacy("django scrypt");
    let wrapped = service.converted("wrap", &bare);
    let old = service.hash(PASSWORD, Some("bob"));
    assert_eq!(service.verdict(PASSWORD, &wrapped, None), "rehash");
    assert_eq!(service.verdict(PASSWORD, &old, Some("bob")), "valid");
    assert_eq!(service.verdict(PASSWORD, &old, Some("eve")), "invalid");
    assert_eq!(service.verdict("wrong", &old, Some("bob")), "invalid");

    let old_key = moto.call("DescribeKey", json!({"KeyId": "alias/hashes"}))["KeyMetadata"]["KeyId"].clone();
    moto.call("UpdateAlias", json!({"AliasName": "alias/hashes", "TargetKeyId": moto.new_key()}));
    let new = service.rehash(PASSWORD, &old, Some("bob"));
    assert_eq!(service.converted("unwrap", &wrapped), bare);

    moto.call("DisableKey", json!({"KeyId": old_key}));
    assert_eq!(service.verdict(PASSWORD, &old, Some("bob")), "503 KEY_SERVICE_UNAVAILABLE");
    assert_eq!(service.verdict(PASSWORD, &new, Some("bob")), "valid");
}
