//! The KMS client, which the key providers and the hash service all use.

mod credentials;
mod explain;
mod retry;

use std::time::Duration;

use aws_config::{BehaviorVersion, Region, identity::IdentityCache, retry::RetryConfig, timeout::TimeoutConfig};
use aws_sdk_kms::Client;
pub use explain::{code, explain};

use self::{credentials::CachedCredentials, retry::TransientKmsErrors};
use crate::config::AwsSettings;

/// A client for the region of `key_id`, if that is an ARN and the settings name none.
pub async fn client(settings: &AwsSettings, key_id: &str) -> Client {
    let mut loader = aws_config::defaults(BehaviorVersion::latest());
    let region_of_arn = key_id.strip_prefix("arn:").and_then(|arn| arn.split(':').nth(2));
    if let Some(region) = settings.region.as_deref().or(region_of_arn) {
        loader = loader.region(Region::new(region.to_owned()));
    }
    let shared = loader.load().await;

    // All that follows is set here and not on the loader, where it would apply to the credential chain's calls too.
    // The SDK has no timeout of its own. An attempt that hangs leaves a third of the time for another.
    let attempt = settings.timeout * 2 / 3;
    let timeouts = TimeoutConfig::builder().operation_timeout(settings.timeout).operation_attempt_timeout(attempt);
    // The SDK would back off a whole second after throttling, while a user waits.
    let retries = RetryConfig::standard().with_max_attempts(3).with_initial_backoff(Duration::from_millis(50));
    let mut config = aws_sdk_kms::config::Builder::from(&shared)
        .timeout_config(timeouts.connect_timeout(attempt / 2).build())
        .retry_config(retries.with_max_backoff(settings.timeout / 4))
        .retry_classifier(TransientKmsErrors);
    if let Some(chain) = shared.credentials_provider() {
        // The wait ends before the attempt does, so that the error names the credentials and not KMS.
        let credentials = CachedCredentials::new(chain, attempt * 9 / 10);
        config = config.identity_cache(IdentityCache::no_cache());
        config = config.credentials_provider(credentials.clone()).interceptor(credentials);
    }
    if let Some(endpoint) = &settings.endpoint {
        config = config.endpoint_url(endpoint);
    }
    Client::from_conf(config.build())
}
