//! An RSA key in AWS KMS. The private half never leaves it: each envelope costs one `Decrypt`.

use async_trait::async_trait;
use aws_sdk_kms::{Client, primitives::Blob, types::KeyUsageType};
use zeroize::Zeroizing;

use super::{
    aws,
    provider::{IssuingKey, KeyError, KeyProvider},
};
use crate::protocol::{AesKey, Algorithm, KeyRef, PublicKey};

pub struct Kms {
    client: Client,
    /// As configured, so perhaps an alias.
    id: String,
    algorithm: Algorithm,
}

const WANTED: &str = "use a key made with --key-spec RSA_2048 (or 3072, 4096) and --key-usage ENCRYPT_DECRYPT";

impl Kms {
    pub fn new(client: Client, id: &str, algorithm: Algorithm) -> Self {
        Self { client, id: id.to_owned(), algorithm }
    }
}

#[async_trait]
impl KeyProvider for Kms {
    async fn load(&self) -> Result<IssuingKey, KeyError> {
        let Self { client, id, algorithm } = self;
        let unfit = |what: &str| KeyError::Unavailable(format!("the KMS key {id} {what}; {WANTED}"));
        let answer = client.get_public_key().key_id(id).send().await.map_err(|error| match aws::code(&error) {
            Some("UnsupportedOperationException") => unfit("has no public key, so it is symmetric"),
            _ => KeyError::Unavailable(aws::explain("GetPublicKey", id, &error)),
        })?;
        let (Some(arn), Some(der)) = (answer.key_id(), answer.public_key()) else {
            return Err(KeyError::Unavailable(
                "kms:GetPublicKey answered without a key; check aws.endpoint".to_owned(),
            ));
        };
        if answer.key_usage() != Some(&KeyUsageType::EncryptDecrypt) {
            return Err(unfit("is not for encryption"));
        }
        let public = PublicKey::from_der(der.as_ref()).map_err(|cause| unfit(&format!("is {cause}")))?;
        if !answer.encryption_algorithms().iter().any(|offered| offered.as_str() == algorithm.name()) {
            return Err(unfit(&format!("does not offer key.algorithm, {algorithm}")));
        }
        Ok(IssuingKey::new(arn, &public, *algorithm))
    }

    /// By the ARN that the nonce was issued with: the alias may have moved since.
    async fn unwrap_key(&self, key: &KeyRef, wrapped: &[u8]) -> Result<AesKey, KeyError> {
        let call = self.client.decrypt().key_id(&key.name).encryption_algorithm(key.algorithm.name().into());
        let answer =
            call.ciphertext_blob(Blob::new(wrapped)).send().await.map_err(|error| match aws::code(&error) {
                Some("InvalidCiphertextException" | "IncorrectKeyException") => KeyError::BadCiphertext,
                _ => KeyError::Unavailable(aws::explain("Decrypt", &key.name, &error)),
            })?;
        if answer.key_id().is_none() {
            return Err(KeyError::Unavailable("kms:Decrypt's answer is not from KMS; check aws.endpoint".to_owned()));
        }
        // A client can wrap no bytes at all, so an answer without any is its fault too.
        let plaintext = Zeroizing::new(answer.plaintext.map(Blob::into_inner).unwrap_or_default());
        AesKey::from_slice(&plaintext).ok_or(KeyError::BadCiphertext)
    }
}
