//! Makes the provider that the settings name.

use std::sync::Arc;

#[cfg(feature = "aws")]
use super::{aws, kms::Kms, wrapped::WrappedKeys};
use super::{
    ephemeral::Ephemeral,
    file::KeyFiles,
    local::LocalKeys,
    pkcs11::Pkcs11Keys,
    provider::{KeyError, KeyProvider},
};
use crate::{
    config::{AwsSettings, KeySource, ProxySettings},
    nonces::KeyStore,
    telemetry::metrics::Metrics,
};

/// The provider has loaded no key yet.
pub async fn from_settings(
    settings: &ProxySettings,
    aws: &AwsSettings,
    store: Option<Arc<dyn KeyStore>>,
    metrics: &Metrics,
) -> Result<Box<dyn KeyProvider>, KeyError> {
    let algorithm = settings.key.algorithm;
    let local = || LocalKeys::new(algorithm, settings.server.workers, settings.nonces.ttl);
    Ok(match &settings.key.source {
        KeySource::Ephemeral => Box::new(Ephemeral(local()?)),
        KeySource::File { paths } => Box::new(KeyFiles::new(paths, local()?)),
        #[cfg(feature = "aws")]
        KeySource::AwsKms { id } => Box::new(Kms::new(aws::client(aws, id).await, id, algorithm)),
        #[cfg(feature = "aws")]
        KeySource::AwsKmsWrapped { id } => Box::new(WrappedKeys::new(id, settings, aws, store, metrics).await?),
        #[cfg(not(feature = "aws"))]
        KeySource::AwsKms { .. } | KeySource::AwsKmsWrapped { .. } => {
            return Err(KeyError::Unavailable(crate::features::left_out("aws")));
        }
        KeySource::Pkcs11(token) => Box::new(Pkcs11Keys::new(token, algorithm)?),
    })
}
