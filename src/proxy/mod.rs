//! What happens to a request. [`pipeline`] has the whole of it, from top to bottom; the other modules are its steps.

mod body;
mod buffer;
mod challenge;
mod client;
mod coding;
mod cookie;
mod gather;
mod headers;
mod inspect;
mod open;
mod own_routes;
mod page;
mod pipeline;
mod rate;
mod refusal;
mod refuse;
mod respond;
mod survey;
#[cfg(test)]
mod tests;
pub mod upstream;

use std::sync::Arc;

use arc_swap::ArcSwap;
pub use body::{Body, BodyError};
use buffer::Budget;
pub use client::Peer;
pub use gather::Gathering;
pub use pipeline::Worker;
use rate::Rates;
use refusal::Refusal;
use refuse::Reporter;
use upstream::Connector;

use crate::{
    browser::Script,
    config::Policy,
    keys::Keyring,
    nonces::NonceStore,
    telemetry::{log::Throttle, metrics::Metrics},
};

/// Header lines in one message. hyper's own bound of 100 is less than other servers take.
pub const MOST_HEADERS: usize = 512;

/// What all workers share.
pub struct Proxy {
    snapshot: ArcSwap<Snapshot>,
    connector: Arc<Connector>,
    keys: Arc<Keyring>,
    nonces: Box<dyn NonceStore>,
    budget: Arc<Budget>,
    metrics: Arc<Metrics>,
    refusals: Reporter,
    /// For warnings that clients or the backend can cause.
    warnings: Throttle,
}

/// The policy in force. A request keeps the snapshot that it started with.
pub struct Snapshot {
    pub policy: Policy,
    rates: Rates,
    script: Script,
}

impl Proxy {
    pub fn new(
        policy: Policy,
        connector: Arc<Connector>,
        keys: Arc<Keyring>,
        nonces: Box<dyn NonceStore>,
        metrics: Arc<Metrics>,
    ) -> Self {
        Self {
            snapshot: ArcSwap::from_pointee(Snapshot::new(policy, None, &metrics)),
            connector,
            keys,
            nonces,
            budget: Arc::default(),
            refusals: Reporter::new(&metrics),
            warnings: Throttle::default(),
            metrics,
        }
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.load_full()
    }

    /// Applies a policy to the requests that start from now on.
    pub fn swap(&self, policy: Policy) {
        self.snapshot.store(Arc::new(Snapshot::new(policy, Some(&self.snapshot()), &self.metrics)));
    }
}

impl Snapshot {
    fn new(policy: Policy, previous: Option<&Self>, metrics: &Metrics) -> Self {
        // A series that appears only with its first count has no increase for an alert to see.
        let globs = policy.rules.decrypt.iter().flat_map(|rule| &rule.scope.paths);
        for glob in globs {
            for outcome in ["opened", "plaintext"] {
                metrics.passwords.with_label_values(&[glob.as_str(), outcome]);
            }
        }
        metrics.passwords.with_label_values(&[crate::config::Route::UNMATCHED, "unprotected"]);
        let rates = Rates::new(&policy.limits, previous.map(|previous| &previous.rates));
        Self { rates, script: page::script_for(&policy), policy }
    }
}
