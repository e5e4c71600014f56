//! The metrics that have a series for each route.

use std::{cell::RefCell, collections::BTreeMap, sync::Arc};

use http::StatusCode;
use prometheus::{Histogram, IntCounter, IntCounterVec};

use crate::{
    rules::{Route, Rules},
    telemetry::metrics::Metrics,
};

/// Counts one worker's requests. It keeps the series that it has used, since looking one up takes a shared lock.
pub struct RequestCounts {
    metrics: Arc<Metrics>,
    /// The rules bound the routes, and HTTP the statuses.
    routes: RefCell<BTreeMap<String, RouteSeries>>,
}

struct RouteSeries {
    duration: Histogram,
    statuses: BTreeMap<StatusCode, IntCounter>,
}

/// Counts the passwords of one route by what became of them.
#[derive(Clone, Copy)]
pub struct PasswordCounts<'a> {
    counters: &'a IntCounterVec,
    route: &'a str,
}

impl RequestCounts {
    pub fn new(metrics: Arc<Metrics>) -> Self {
        Self { metrics, routes: RefCell::default() }
    }

    pub fn add(&self, route: &str, status: StatusCode, seconds: f64) {
        let record = |series: &mut RouteSeries| {
            let look_up = || self.metrics.requests.with_label_values(&[route, status.as_str()]);
            series.statuses.entry(status).or_insert_with(look_up).inc();
            series.duration.observe(seconds);
        };
        let mut routes = self.routes.borrow_mut();
        if let Some(series) = routes.get_mut(route) {
            return record(series);
        }
        let duration = self.metrics.request_duration.with_label_values(&[route]);
        record(routes.entry(route.to_owned()).or_insert(RouteSeries { duration, statuses: BTreeMap::new() }));
    }
}

impl<'a> PasswordCounts<'a> {
    pub fn new(metrics: &'a Metrics, route: &'a str) -> Self {
        Self { counters: &metrics.passwords, route }
    }

    /// A series that appears only with its first count has no increase for an alert to see.
    pub fn start_at_zero(metrics: &Metrics, rules: &Rules) {
        for glob in rules.decrypt.iter().flat_map(|rule| &rule.scope.paths) {
            let counts = PasswordCounts::new(metrics, glob.as_str());
            counts.counter("opened");
            counts.counter("plaintext");
        }
        PasswordCounts::new(metrics, Route::UNMATCHED).counter("unprotected");
    }

    pub fn add(&self, outcome: &str, count: usize) {
        if count > 0 {
            self.counter(outcome).inc_by(count as u64);
        }
    }

    pub fn counter(&self, outcome: &str) -> IntCounter {
        self.counters.with_label_values(&[self.route, outcome])
    }
}
