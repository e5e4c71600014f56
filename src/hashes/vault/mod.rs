//! The symmetric key: wraps bare hashes, and unwraps stored values.

mod file;
#[cfg(feature = "aws")]
mod kms;
mod outcome;

use self::file::KeyFiles;
pub use self::outcome::{Unwrapped, VaultError};
use super::{
    stored::{Provider, Stored, Subject, Wrapped},
    unrecognised::Unrecognised,
};
use crate::{
    config::{AwsSettings, HashKey},
    telemetry::metrics::Metrics,
};

pub enum Vault {
    Files(KeyFiles),
    #[cfg(feature = "aws")]
    Kms(kms::Kms),
}

impl Vault {
    pub async fn new(key: &HashKey, aws: &AwsSettings, metrics: &Metrics) -> Result<Self, String> {
        match key {
            HashKey::Files(keys) => Ok(Self::Files(KeyFiles::new(keys.iter().map(|(_, key)| key)))),
            #[cfg(feature = "aws")]
            HashKey::AwsKms { id } => Ok(Self::Kms(kms::Kms::new(id, aws, metrics).await)),
            #[cfg(not(feature = "aws"))]
            HashKey::AwsKms { .. } => Err(crate::features::left_out("aws")),
        }
    }

    /// Returns the value to store.
    pub async fn wrap(&self, hash: &str, subject: Subject) -> Result<String, VaultError> {
        let ciphertext = match self {
            Self::Files(files) => files.encrypt(hash.as_bytes(), subject)?,
            #[cfg(feature = "aws")]
            Self::Kms(kms) => kms.encrypt(hash.as_bytes(), subject).await?,
        };
        let wrapped = Wrapped { provider: self.provider(), subject_tag: subject.tag(), ciphertext };
        Ok(wrapped.encode().ok_or(Unrecognised::TooLongToWrap)?)
    }

    /// `None` if the value belongs to another subject.
    pub async fn unwrap(&self, wrapped: &Wrapped, subject: Subject) -> Result<Option<Unwrapped>, VaultError> {
        if wrapped.subject_tag != subject.tag() {
            return Ok(None);
        }
        if wrapped.provider != self.provider() {
            let fix = "unwrap it with the settings that made it, and wrap it with these";
            return Err(VaultError::Refused(format!("the value is under a key of another hashes.provider; {fix}")));
        }
        Ok(Some(match self {
            Self::Files(files) => files.decrypt(&wrapped.ciphertext, subject)?,
            #[cfg(feature = "aws")]
            Self::Kms(kms) => kms.decrypt(&wrapped.ciphertext, subject).await?,
        }))
    }

    /// Wraps and unwraps once, so that a wrong key or policy shows before a value is stored that nobody can open.
    pub async fn self_test(&self) -> Result<(), VaultError> {
        const TEXT: &str = "self-test";
        let subject = Subject::new(TEXT);
        if let Stored::Wrapped(wrapped) = Stored::parse(&self.wrap(TEXT, subject).await?)?
            && self.unwrap(&wrapped, subject).await?.is_some_and(|unwrapped| *unwrapped.hash == TEXT)
        {
            return Ok(());
        }
        Err(VaultError::Refused("the key did not give back what it had encrypted; check aws.endpoint".to_owned()))
    }

    fn provider(&self) -> Provider {
        match self {
            Self::Files(_) => Provider::File,
            #[cfg(feature = "aws")]
            Self::Kms(_) => Provider::AwsKms,
        }
    }
}
