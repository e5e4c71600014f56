//! The one connection that all workers share: made when it is needed, and replaced when it fails.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use futures_util::{
    FutureExt,
    future::{BoxFuture, Shared},
};
use redis::{ErrorKind, RedisResult};
use tokio::time::{Instant, sleep_until, timeout_at};

use super::{
    connection::{Connection, RedisServers},
    fault,
};
use crate::nonces::store::StoreError;

pub struct SharedConnection {
    servers: Arc<RedisServers>,
    timeout: Duration,
    state: Mutex<State>,
}

/// The least time between two attempts to connect, however many requests meet an outage.
const PAUSE: Duration = Duration::from_millis(50);

/// A connection, made or in the making.
type Attempt = Shared<BoxFuture<'static, RedisResult<Connection>>>;

struct State {
    current: Option<Arc<Attempt>>,
    not_before: Instant,
}

impl SharedConnection {
    pub fn new(servers: RedisServers, timeout: Duration) -> Self {
        let state = Mutex::new(State { current: None, not_before: Instant::now() });
        Self { servers: Arc::new(servers), timeout, state }
    }

    /// Runs `operation` within the timeout. A connection shows that it is stale only when it is used, so `operation`
    /// may run a second time, on a new one.
    pub async fn run<T, F>(&self, operation: impl Fn(Connection) -> F) -> Result<T, StoreError>
    where
        F: Future<Output = RedisResult<T>>,
    {
        let deadline = Instant::now() + self.timeout;
        let mut may_retry = true;
        loop {
            let attempt = self.current();
            // An attempt that outlasts the deadline goes on, for later requests: getting past a hung sentinel or
            // cluster node can take longer than any one of them waits.
            let error = match timeout_at(deadline, Attempt::clone(&attempt)).await {
                Err(_) => return Err(self.error(fault::TIMED_OUT)),
                Ok(Err(error)) => error,
                Ok(Ok(connection)) => match timeout_at(deadline, operation(connection)).await {
                    Ok(Ok(answer)) => return Ok(answer),
                    Ok(Err(error)) if fault::needs_new_connection(&error) => error,
                    Ok(Err(error)) => return Err(self.error(&fault::explain(&error))),
                    Err(_) => {
                        // A host that has vanished sends no reset, and its successor has another address.
                        self.discard(&attempt);
                        return Err(self.error(fault::TIMED_OUT));
                    }
                },
            };
            self.discard(&attempt);
            if !std::mem::take(&mut may_retry) {
                return Err(self.error(&fault::explain(&error)));
            }
        }
    }

    fn current(&self) -> Arc<Attempt> {
        let mut state = self.state();
        if let Some(attempt) = &state.current {
            return attempt.clone();
        }
        let (servers, start) = (self.servers.clone(), state.not_before.max(Instant::now()));
        state.not_before = start + PAUSE;
        let task = tokio::spawn(async move {
            sleep_until(start).await;
            servers.connect().await
        });
        let attempt = task.map(|ended| ended.unwrap_or_else(|_| Err((ErrorKind::Io, "cancelled").into())));
        state.current.insert(Arc::new(attempt.boxed().shared())).clone()
    }

    /// Of the many requests that fail on one connection, only the first replaces it.
    fn discard(&self, attempt: &Arc<Attempt>) {
        self.state().current.take_if(|current| Arc::ptr_eq(current, attempt));
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn error(&self, cause: &str) -> StoreError {
        StoreError(format!("{}: {cause}", self.servers.url()))
    }
}
