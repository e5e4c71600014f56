//! The two calls to KMS.

use aws_sdk_kms::{Client, primitives::Blob};
use prometheus::HistogramVec;
use zeroize::Zeroizing;

use super::key::{Plaintext, WrappedKey};
use crate::{
    config::AwsSettings,
    keys::{
        aws,
        provider::{KeyError, outcome},
    },
    telemetry::metrics::{Metrics, timed},
};

pub struct Wrapper {
    client: Client,
    /// The KMS key as it is configured, so perhaps an alias.
    id: String,
    durations: HistogramVec,
}

/// With this encryption context, nothing else that the KMS key encrypts, such as a stored hash, can pass for a key.
/// `deploy/aws/wrap-policy.json` names it too.
const CONTEXT: (&str, &str) = ("sealgate:purpose", "envelope-key");

impl Wrapper {
    pub async fn new(id: &str, settings: &AwsSettings, metrics: &Metrics) -> Self {
        Self { client: aws::client(settings, id).await, id: id.to_owned(), durations: metrics.key_operations.clone() }
    }

    pub async fn encrypt(&self, plaintext: &Plaintext) -> Result<Vec<u8>, KeyError> {
        let id = &self.id;
        let call = self.client.encrypt().key_id(id).encryption_context(CONTEXT.0, CONTEXT.1);
        let encrypt = async {
            let answer = call.plaintext(Blob::new(plaintext.0.as_slice())).send().await.map_err(|error| {
                KeyError::Unavailable(match aws::code(&error) {
                    Some("InvalidKeyUsageException") => format!(
                        "the KMS key {id} is not a symmetric key for encryption; make one with --key-spec \
                         SYMMETRIC_DEFAULT, or use an RSA key with key.provider = \"aws-kms\""
                    ),
                    _ => aws::explain("Encrypt", id, &error),
                })
            })?;
            content(answer.ciphertext_blob)
        };
        timed(&self.durations, "wrap_key", encrypt, outcome).await
    }

    /// The call names our KMS key, or KMS would decrypt what anyone has encrypted under a key that they let us use.
    /// `BadCiphertext` means that this is not one of our keys.
    pub async fn decrypt(&self, ciphertext: &[u8]) -> Result<WrappedKey, KeyError> {
        let call = self.client.decrypt().key_id(&self.id).encryption_context(CONTEXT.0, CONTEXT.1);
        let decrypt = async {
            let answer = call.ciphertext_blob(Blob::new(ciphertext)).send().await;
            let answer = answer.map_err(|error| match aws::code(&error) {
                Some("InvalidCiphertextException" | "IncorrectKeyException") => KeyError::BadCiphertext,
                _ => KeyError::Unavailable(aws::explain("Decrypt", &self.id, &error)),
            })?;
            let plaintext = Plaintext(Zeroizing::new(content(answer.plaintext)?));
            WrappedKey::new(&plaintext, ciphertext.to_vec()).ok_or(KeyError::BadCiphertext)
        };
        timed(&self.durations, "fetch_key", decrypt, outcome).await
    }
}

fn content(blob: Option<Blob>) -> Result<Vec<u8>, KeyError> {
    let bytes = blob.map(Blob::into_inner).filter(|bytes| !bytes.is_empty());
    bytes.ok_or_else(|| KeyError::Unavailable("KMS gave an empty answer; check aws.endpoint".to_owned()))
}
