//! A symmetric key in AWS KMS. Each hash costs a call: no data key is cached that would open the whole table.

use std::error::Error;

use aws_sdk_kms::{
    Client,
    error::{ProvideErrorMetadata, SdkError},
    primitives::Blob,
};
use prometheus::HistogramVec;

use super::outcome::{Unwrapped, VaultError};
use crate::{
    config::AwsSettings,
    hashes::{hex::to_hex, stored::Subject},
    keys::aws,
    telemetry::metrics::{Metrics, timed},
};

const CONTEXT_KEY: &str = "sealgate:subject";

pub struct Kms {
    client: Client,
    /// As configured, so perhaps an alias.
    id: String,
    durations: HistogramVec,
}

impl Kms {
    pub async fn new(id: &str, settings: &AwsSettings, metrics: &Metrics) -> Self {
        Self { client: aws::client(settings, id).await, id: id.to_owned(), durations: metrics.key_operations.clone() }
    }

    pub async fn encrypt(&self, hash: &[u8], subject: Subject) -> Result<Vec<u8>, VaultError> {
        let call = self.client.encrypt().key_id(&self.id).encryption_context(CONTEXT_KEY, to_hex(subject.digest()));
        let answer = timed(&self.durations, "hash_encrypt", call.plaintext(Blob::new(hash)).send(), outcome).await;
        content(answer.map_err(|error| classify("Encrypt", &self.id, &error))?.ciphertext_blob)
    }

    /// Naming our key lets KMS say whether the value is under it, so a moved alias needs no watching.
    /// If it is not, a second call leaves the choice to the blob, among the keys that our role may use.
    pub async fn decrypt(&self, blob: &[u8], subject: Subject) -> Result<Unwrapped, VaultError> {
        let call = self.client.decrypt().ciphertext_blob(Blob::new(blob));
        let call = call.encryption_context(CONTEXT_KEY, to_hex(subject.digest()));
        let calls = async {
            let answer = call.clone().key_id(&self.id).send().await;
            // AWS documents the first for another key. moto answers with the second.
            let code = answer.as_ref().err().and_then(aws::code);
            let under_old_key = matches!(code, Some("IncorrectKeyException" | "AccessDeniedException"));
            (if under_old_key { call.send().await } else { answer }, under_old_key)
        };
        let (answer, under_old_key) =
            timed(&self.durations, "hash_decrypt", calls, |(answer, _)| outcome(answer)).await;
        let key = if under_old_key { "the value's key" } else { &self.id };
        Unwrapped::new(content(answer.map_err(|error| classify("Decrypt", key, &error))?.plaintext)?, !under_old_key)
    }
}

fn outcome<T, E>(answer: &Result<T, E>) -> &'static str {
    if answer.is_ok() { "ok" } else { "error" }
}

fn content(blob: Option<Blob>) -> Result<Vec<u8>, VaultError> {
    let bytes = blob.map(Blob::into_inner).filter(|bytes| !bytes.is_empty());
    bytes.ok_or_else(|| VaultError::Down("KMS gave an empty answer; check aws.endpoint".to_owned()))
}

fn classify<E: ProvideErrorMetadata + Error + 'static>(operation: &str, key: &str, error: &SdkError<E>) -> VaultError {
    let explanation = aws::explain(operation, key, error);
    match aws::code(error) {
        Some("ThrottlingException") => VaultError::Throttled(format!(
            "kms:{operation} failed with ThrottlingException; raise the account's quota for symmetric keys, or use less of it"
        )),
        None | Some("KMSInternalException" | "DependencyTimeoutException" | "KeyUnavailableException") => {
            VaultError::Down(explanation)
        }
        Some(_) if error.raw_response().is_some_and(|raw| raw.status().is_server_error()) => {
            VaultError::Down(explanation)
        }
        // The value's checksum and subject were right, so it is not merely damaged or misplaced.
        Some("InvalidCiphertextException") => VaultError::Refused(
            "kms:Decrypt failed with InvalidCiphertextException; the value is under a key that this account and \
             region lack, or it is forged"
                .to_owned(),
        ),
        Some(_) => VaultError::Refused(explanation),
    }
}
