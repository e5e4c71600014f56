//! What the errors of KMS mean to an operator.

use std::{error::Error, iter};

use aws_sdk_kms::{
    error::{ProvideErrorMetadata, SdkError},
    operation::RequestId,
};

use super::credentials::NoCredentials;

/// The name of the exception, if KMS answered with one.
pub fn code<E: ProvideErrorMetadata>(error: &SdkError<E>) -> Option<&str> {
    error.as_service_error()?.code()
}

/// The cause and the fix. Of the error itself it shows only the code and the request id: the rest can hold the
/// request, the response or a credential.
pub fn explain<E: ProvideErrorMetadata + Error + 'static>(operation: &str, key: &str, error: &SdkError<E>) -> String {
    if let Some(missing) = causes(error).find_map(|cause| cause.downcast_ref::<NoCredentials>()) {
        return format!("kms:{operation} was not called: {missing}");
    }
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
    let mentions = |word| causes(error).any(|cause| cause.to_string().to_ascii_lowercase().contains(word));
    match error {
        SdkError::TimeoutError(_) => "it timed out; check the route to KMS, and aws.timeout",
        SdkError::ServiceError(_) | SdkError::ResponseError(_) => "what came back is not from KMS; check aws.endpoint",
        _ if mentions("region") => "no region is known; set aws.region, or give the key as an ARN",
        _ if mentions("certificate") => "KMS's certificate is not trusted; install the system's CA certificates",
        _ => "KMS cannot be reached; check the network, aws.region and aws.endpoint",
    }
}

fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    iter::successors(Some(error), |&cause| cause.source())
}
