//! AWS credentials that are renewed beside the requests, and not within one.
//!
//! The SDK's own cache renews them inside a call to KMS. When STS or the Pod Identity agent hangs, that call's timeout
//! cancels the renewal before the cache can fall back on the credentials that it has, and so every call fails. Here a
//! renewal is a task of its own, and a call waits for it only if there are no valid credentials.

use std::{
    fmt,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant, SystemTime},
};

use aws_credential_types::{
    Credentials,
    provider::{ProvideCredentials, SharedCredentialsProvider, error::CredentialsError, future},
};
use aws_sdk_kms::{
    config::{ConfigBag, Intercept, RuntimeComponents, interceptors::AfterDeserializationInterceptorContextRef},
    error::BoxError,
};
use futures_util::{
    FutureExt,
    future::{BoxFuture, Shared},
};
use memchr::memmem;
use tokio::time::timeout;
use tracing::warn;

/// Clones share the cache.
#[derive(Clone)]
pub struct CachedCredentials {
    chain: SharedCredentialsProvider,
    longest_wait: Duration,
    state: Arc<Mutex<State>>,
}

/// Why there are no valid credentials. The SDK's own error is not kept, since it can hold a token.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum NoCredentials {
    #[error("there are no AWS credentials; attach a role to the pod or instance, or set AWS_PROFILE")]
    NotConfigured,
    #[error(
        "the source of AWS credentials (STS, the Pod Identity agent or the like) does not answer; check the route to it"
    )]
    SourceSilent,
    #[error(
        "the source of AWS credentials (STS, the Pod Identity agent or the like) gave none; check the role, its trust policy and the route"
    )]
    SourceFailed,
}

type Renewal = Shared<BoxFuture<'static, Result<Credentials, NoCredentials>>>;

struct State {
    credentials: Option<Credentials>,
    /// The last renewal, which may still be under way.
    renewal: Option<Renewal>,
    renewal_ended: Option<Instant>,
    renew_at: Instant,
}

/// Credentials that expire this soon may have expired when KMS sees them.
const EXPIRY_MARGIN: Duration = Duration::from_secs(5);

const RENEWAL_TIMEOUT: Duration = Duration::from_secs(10);

/// The pause after a failed renewal, while the old credentials still serve.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(10);

/// The least time between two renewals, however many calls find no valid credentials.
const LEAST_PAUSE: Duration = Duration::from_secs(1);

impl CachedCredentials {
    pub fn new(chain: SharedCredentialsProvider, longest_wait: Duration) -> Self {
        let state = State { credentials: None, renewal: None, renewal_ended: None, renew_at: Instant::now() };
        Self { chain, longest_wait, state: Arc::new(Mutex::new(state)) }
    }

    async fn get(&self) -> Result<Credentials, NoCredentials> {
        let (valid, renewal) = {
            let mut state = self.state();
            let valid = state.credentials.clone().filter(|credentials| life_left(credentials) > EXPIRY_MARGIN);
            let is_wanted = valid.is_none() || state.renew_at <= Instant::now();
            let may_start = state.renewal.is_none() || state.renewal_ended.is_some_and(|at| at.elapsed() > LEAST_PAUSE);
            if is_wanted && may_start {
                state.renewal_ended = None;
                let task = tokio::spawn(self.clone().renew());
                state.renewal =
                    Some(task.map(|ended| ended.unwrap_or(Err(NoCredentials::SourceFailed))).boxed().shared());
            }
            (valid, state.renewal.clone())
        };
        match (valid, renewal) {
            (Some(credentials), _) => Ok(credentials),
            (None, Some(renewal)) => {
                timeout(self.longest_wait, renewal).await.unwrap_or(Err(NoCredentials::SourceSilent))
            }
            (None, None) => Err(NoCredentials::NotConfigured),
        }
    }

    async fn renew(self) -> Result<Credentials, NoCredentials> {
        let renewed = match timeout(RENEWAL_TIMEOUT, self.chain.provide_credentials()).await {
            Ok(Ok(credentials)) => Ok(credentials),
            Ok(Err(CredentialsError::CredentialsNotLoaded(_))) => Err(NoCredentials::NotConfigured),
            Ok(Err(CredentialsError::ProviderTimedOut(_))) | Err(_) => Err(NoCredentials::SourceSilent),
            Ok(Err(_)) => Err(NoCredentials::SourceFailed),
        };
        let (mut state, now) = (self.state(), Instant::now());
        state.renewal_ended = Some(now);
        match &renewed {
            Ok(credentials) => {
                state.renew_at = now + time_to_renewal(life_left(credentials));
                state.credentials = Some(credentials.clone());
            }
            Err(cause) => {
                state.renew_at = now + PAUSE_AFTER_FAILURE;
                if state.credentials.as_ref().is_some_and(|credentials| life_left(credentials) > EXPIRY_MARGIN) {
                    warn!(%cause, "cannot renew the AWS credentials; the present ones stay in use until they expire");
                }
            }
        }
        renewed
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn life_left(credentials: &Credentials) -> Duration {
    credentials.expiry().map_or(Duration::MAX, |expiry| expiry.duration_since(SystemTime::now()).unwrap_or_default())
}

/// A renewal comes early, so that the source may be away for a long time before a call notices. Credentials without
/// an end, such as those in a file, are read again each quarter of an hour.
fn time_to_renewal(life_left: Duration) -> Duration {
    let five_minutes_before_the_end = life_left.saturating_sub(Duration::from_secs(5 * 60));
    (life_left / 2).min(five_minutes_before_the_end).clamp(Duration::from_secs(2), Duration::from_secs(15 * 60))
}

impl ProvideCredentials for CachedCredentials {
    fn provide_credentials<'a>(&'a self) -> future::ProvideCredentials<'a>
    where
        Self: 'a,
    {
        future::ProvideCredentials::new(async { self.get().await.map_err(CredentialsError::provider_error) })
    }
}

/// Credentials can end before their time. When KMS says so, the next call starts a renewal.
impl Intercept for CachedCredentials {
    fn name(&self) -> &'static str {
        "renew rejected credentials"
    }

    fn read_after_deserialization(
        &self,
        context: &AfterDeserializationInterceptorContextRef<'_>,
        _: &RuntimeComponents,
        _: &mut ConfigBag,
    ) -> Result<(), BoxError> {
        let response = context.response();
        let says = |code: &str| memmem::find(response.body().bytes().unwrap_or_default(), code.as_bytes()).is_some();
        if response.status().is_client_error() && (says("ExpiredTokenException") || says("UnrecognizedClientException"))
        {
            self.state().renew_at = Instant::now();
        }
        Ok(())
    }
}

/// The SDK demands this. It shows no credential.
impl fmt::Debug for CachedCredentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CachedCredentials")
    }
}
