//! ministack, an emulator of KMS that others wrote.

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Client, Process, eventually, free_port, isolated, tool};

pub struct Ministack {
    port: u16,
    _process: Process,
    _folder: TempDir,
}

impl Ministack {
    pub fn start() -> Self {
        let (port, folder) = (free_port(), TempDir::new().unwrap());
        let mut command = isolated(tool("ministack/bin/ministack"));
        // Without these it listens on every address, opens more ports and looks for Docker.
        command.current_dir(&folder).env("TMPDIR", folder.path()).env("GATEWAY_PORT", port.to_string()).envs([
            ("BIND_HOST", "127.0.0.1"),
            ("SERVICES", "kms"),
            ("IOT_MTLS_ENABLED", "0"),
            ("SFTP_ENABLED", "0"),
            ("DOCKER_HOST", "unix:///nonexistent"),
        ]);
        let process = Process::spawn(&mut command);
        let health = || Client::new(port).try_request("GET", "/_ministack/health", "");
        eventually("ministack is up", || health().is_ok_and(|response| response.status == 200));
        Self { port, _process: process, _folder: folder }
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    /// Settings for the key `id`. More keys of `key` can follow.
    pub fn settings(&self, id: &str) -> String {
        let aws = format!("{{ endpoint = '{}', timeout = '50s' }}", self.url());
        format!("key.provider = 'aws-kms'\nkey.id = '{id}'\naws = {aws}\n")
    }

    /// Returns its ARN.
    pub fn create_key(&self, spec: &str, usage: &str) -> String {
        let created = self.call("CreateKey", json!({"KeySpec": spec, "KeyUsage": usage}));
        created["KeyMetadata"]["Arn"].as_str().unwrap().into()
    }

    /// ministack takes the region from the signature, and does not verify it.
    pub fn call(&self, operation: &str, body: Value) -> Value {
        let signature = "AWS4-HMAC-SHA256 Credential=testing/20260101/eu-central-2/kms/aws4_request, Signature=0";
        let response = Client::new(self.port)
            .with_header("Authorization", signature)
            .with_header("X-Amz-Target", &format!("TrentService.{operation}"))
            .post("/", "application/x-amz-json-1.1", body.to_string());
        assert_eq!(response.status, 200, "{}", response.text());
        serde_json::from_slice(&response.body).unwrap_or_default()
    }
}
