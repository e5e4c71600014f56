//! Keeps a conversion within the key service's quota, which live logins share.

use std::{num::NonZeroU32, time::Duration};

use governor::{DefaultDirectRateLimiter, Quota, RateLimiter, clock::Clock};
use tokio::time::{Instant, sleep};

use crate::{backoff::Backoff, hashes::vault::VaultError, protocol::random};

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(3);

/// Throttling ends when others slow down, so it is worth a longer wait than an outage.
const PATIENCE_WHEN_THROTTLED: Duration = Duration::from_secs(120);
const PATIENCE_WHEN_DOWN: Duration = Duration::from_secs(8);

pub struct Pace(Option<DefaultDirectRateLimiter>);

impl Pace {
    pub fn new(calls_per_second: Option<NonZeroU32>) -> Self {
        // A twentieth of a second's worth makes up for coarse timers, and is no burst to speak of.
        let burst = |rate: NonZeroU32| NonZeroU32::new(rate.get() / 20).unwrap_or(NonZeroU32::MIN);
        Self(calls_per_second.map(|rate| RateLimiter::direct(Quota::per_second(rate).allow_burst(burst(rate)))))
    }

    /// Calls in its turn, and again after growing pauses while the failure may pass.
    ///
    /// Rows finish in order within a bounded window, so one row that pauses soon holds back all others.
    pub async fn call<T>(&self, operation: impl AsyncFn() -> Result<T, VaultError>) -> Result<T, VaultError> {
        let mut first_failure = None;
        let mut backoff = Backoff::new(FIRST_PAUSE, LONGEST_PAUSE);
        loop {
            self.wait_for_turn().await;
            let result = operation().await;
            let patience = match result {
                Err(VaultError::Throttled(_)) => PATIENCE_WHEN_THROTTLED,
                Err(VaultError::Down(_)) => PATIENCE_WHEN_DOWN,
                _ => return result,
            };
            let pause = backoff.next_pause();
            if first_failure.get_or_insert_with(Instant::now).elapsed() + pause > patience {
                return result;
            }
            sleep(jittered(pause)).await;
        }
    }

    async fn wait_for_turn(&self) {
        let Some(limiter) = &self.0 else { return };
        while let Err(not_yet) = limiter.check() {
            sleep(not_yet.wait_time_from(limiter.clock().now())).await;
        }
    }
}

/// Between half and all of `pause`, so that rows which failed together do not return together.
fn jittered(pause: Duration) -> Duration {
    random().map_or(pause, |[byte]| pause * (256 + u32::from(byte)) / 512)
}
