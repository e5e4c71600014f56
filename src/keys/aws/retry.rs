use aws_sdk_kms::{
    config::{
        interceptors::InterceptorContext,
        retry::{ClassifyRetry, RetryAction},
    },
    error::ProvideErrorMetadata,
    operation::{decrypt::DecryptError, encrypt::EncryptError, get_public_key::GetPublicKeyError},
};

/// Retries the faults that KMS documents as transient, by their names. The SDK would go by the HTTP status alone.
#[derive(Debug)]
pub struct TransientKmsErrors;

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
        "transient KMS errors"
    }
}
