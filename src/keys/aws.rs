//! The KMS client, and what its errors mean to an operator.

use std::{error::Error, iter, time::Duration};

use aws_config::{BehaviorVersion, Region, retry::RetryConfig, timeout::TimeoutConfig};
use aws_sdk_kms::{
    Client,
    config::{
        interceptors::InterceptorContext,
        retry::{ClassifyRetry, RetryAction},
    },
    error::{ProvideErrorMetadata, SdkError},
    operation::{RequestId, decrypt::DecryptError, encrypt::EncryptError, get_public_key::GetPublicKeyError},
};

use crate::config::AwsSettings;

/// A client for the region of `key_id`, if that is an ARN and the settings name none.
pub async fn client(settings: &AwsSettings, key_id: &str) -> Client {
    // The SDK has no timeout of its own. An attempt that hangs leaves a third of the time for another.
    let attempt = settings.timeout * 2 / 3;
    let timeouts = TimeoutConfig::builder().operation_timeout(settings.timeout).operation_attempt_timeout(attempt);
    // It would back off a whole second after throttling, while a user waits.
    let retries = RetryConfig::standard().with_max_attempts(3).with_initial_backoff(Duration::from_millis(50));
    let mut loader = aws_config::defaults(BehaviorVersion::latest())
        .timeout_config(timeouts.connect_timeout(attempt / 2).build())
        .retry_config(retries.with_max_backoff(settings.timeout / 4));
    let region_of_arn = key_id.strip_prefix("arn:").and_then(|arn| arn.split(':').nth(2));
    if let Some(region) = settings.region.as_deref().or(region_of_arn) {
        loader = loader.region(Region::new(region.to_owned()));
    }
    let mut config = aws_sdk_kms::config::Builder::from(&loader.load().await).retry_classifier(TransientKmsErrors);
    // Here and not on the loader, which would send the credential chain's STS calls to it too.
    if let Some(endpoint) = &settings.endpoint {
        config = config.endpoint_url(endpoint);
    }
    Client::from_conf(config.build())
}

/// The name of the exception, if KMS answered with one.
pub fn code<E: ProvideErrorMetadata>(error: &SdkError<E>) -> Option<&str> {
    error.as_service_error()?.code()
}

/// The cause and the fix. Of the error itself it shows only the code and the request id: the rest can hold the
/// request, the response or a credential.
pub fn explain<E: ProvideErrorMetadata + Error + 'static>(operation: &str, key: &str, error: &SdkError<E>) -> String {
    let Some(code) = code(error) else {
        return format!("kms:{operation} got no answer: {}", transport_fix(error));
    };
    let fix = match code {
        "AccessDeniedException" => {
            format!("allow kms:{operation} on the key's ARN, not its alias, in the IAM and key policies")
        }
        "NotFoundException" | "InvalidArnException" => "check the key's id, account and region".to_owned(),
        "DisabledException" => "enable the key".to_owned(),
        "KMSInvalidStateException" => "check the key's state: it may be pending deletion or import".to_owned(),
        "InvalidKeyUsageException" => "use a key of the right type, with the usage ENCRYPT_DECRYPT".to_owned(),
        "ThrottlingException" => "raise the account's KMS quota, or lower limits.decrypts_per_second".to_owned(),
        "ExpiredTokenException" | "UnrecognizedClientException" | "InvalidSignatureException" => {
            "check the AWS credentials and this machine's clock".to_owned()
        }
        _ => "if it lasts, look up the request id in CloudTrail".to_owned(),
    };
    format!(
        "kms:{operation} on {key} failed with {code} (request id {}); {fix}",
        error.request_id().unwrap_or("unknown")
    )
}

fn transport_fix<E: Error + 'static>(error: &SdkError<E>) -> &'static str {
    let causes = || iter::successors(Some(error as &dyn Error), |&cause| cause.source());
    let mentions = |word| causes().any(|cause| cause.to_string().to_ascii_lowercase().contains(word));
    match error {
        SdkError::TimeoutError(_) => "it timed out; check the route to KMS, and aws.timeout",
        SdkError::ServiceError(_) | SdkError::ResponseError(_) => "what came back is not from KMS; check aws.endpoint",
        _ if mentions("credential") || mentions("identity") => {
            "there are no AWS credentials; attach a role to the pod or instance, or set AWS_PROFILE"
        }
        _ if mentions("region") => "no region is known; set aws.region, or give the key as an ARN",
        _ if mentions("certificate") => "KMS's certificate is not trusted; install the system's CA certificates",
        _ => "KMS cannot be reached; check the network, aws.region and aws.endpoint",
    }
}

/// Retries the faults that KMS documents as passing by their names. The SDK would go by the HTTP status alone.
#[derive(Debug)]
struct TransientKmsErrors;

impl ClassifyRetry for TransientKmsErrors {
    fn classify_retry(&self, context: &InterceptorContext) -> RetryAction {
        let error = context.output_or_error().and_then(Result::err).and_then(|error| error.as_operation_error());
        let code = error.and_then(|error| {
            (error.downcast_ref::<DecryptError>().and_then(ProvideErrorMetadata::code))
                .or_else(|| error.downcast_ref::<EncryptError>()?.code())
                .or_else(|| error.downcast_ref::<GetPublicKeyError>()?.code())
        });
        match code {
            Some("KMSInternalException" | "DependencyTimeoutException" | "KeyUnavailableException") => {
                RetryAction::transient_error()
            }
            _ => RetryAction::NoActionIndicated,
        }
    }

    fn name(&self) -> &'static str {
        "passing KMS faults"
    }
}
