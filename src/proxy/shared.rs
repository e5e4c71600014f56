//! What all workers share.

use std::{net::IpAddr, sync::Arc};

use arc_swap::ArcSwap;

use super::{
    message::buffer::Budget,
    refusal::{Refusal, Reporter, answer},
    request::spool::DiskSpace,
    series::PasswordCounts,
    snapshot::Snapshot,
    upstream::Connector,
};
use crate::{
    config::Policy,
    keys::Keyring,
    nonces::NonceStore,
    rules::Route,
    telemetry::{log::Throttle, metrics::Metrics},
};

pub struct Proxy {
    snapshot: ArcSwap<Snapshot>,
    pub(super) connector: Arc<Connector>,
    pub(super) keys: Arc<Keyring>,
    pub(super) nonces: Arc<dyn NonceStore>,
    pub(super) budget: Arc<Budget>,
    pub(super) disk: Arc<DiskSpace>,
    pub(super) metrics: Arc<Metrics>,
    pub(super) refusals: Reporter,
    /// Bounds the warnings that clients or the backend can cause.
    pub(super) warnings: Arc<Throttle>,
}

impl Proxy {
    pub fn new(
        policy: Policy,
        connector: Arc<Connector>,
        keys: Arc<Keyring>,
        nonces: Arc<dyn NonceStore>,
        metrics: Arc<Metrics>,
    ) -> Self {
        PasswordCounts::start_at_zero(&metrics, &policy.rules);
        Self {
            snapshot: ArcSwap::from_pointee(Snapshot::new(policy, None)),
            connector,
            keys,
            nonces,
            budget: Arc::default(),
            disk: Arc::default(),
            refusals: Reporter::new(&metrics),
            warnings: Arc::default(),
            metrics,
        }
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.load_full()
    }

    /// Applies a policy to the requests that start from now on.
    pub fn swap(&self, policy: Policy) {
        PasswordCounts::start_at_zero(&self.metrics, &policy.rules);
        self.snapshot.store(Arc::new(Snapshot::new(policy, Some(&self.snapshot()))));
    }

    /// Reports a connection over `limits.connections`, and returns its whole HTTP/1.1 answer.
    pub fn refuse_connection(&self, peer: IpAddr) -> String {
        self.refuse_unread(&Refusal::Overloaded("limits.connections is reached"), peer)
    }

    /// Reports a request that hyper would not parse, and returns a whole HTTP/1.1 answer, should the caller want one.
    pub fn report_malformed(&self, peer: IpAddr, detail: &'static str) -> String {
        self.refuse_unread(&Refusal::RequestMalformed(detail), peer)
    }

    fn refuse_unread(&self, refusal: &Refusal, peer: IpAddr) -> String {
        answer::raw_response(refusal, &self.refusals.report(refusal, peer, Route::UNMATCHED))
    }
}
