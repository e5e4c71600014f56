//! Counts and logs refusals.

use std::net::IpAddr;

use prometheus::IntCounter;

use super::{code::Code, reason::Refusal};
use crate::telemetry::{log::Throttle, metrics::Metrics, refused::Refused};

/// Each code has a log rate of its own, so a flood of one hides no other.
pub struct Reporter(Vec<(Code, IntCounter, Throttle)>);

impl Reporter {
    pub fn new(metrics: &Metrics) -> Self {
        let entry = |&code: &Code| (code, metrics.refusals.with_label_values(&[code.name]), Throttle::default());
        Self(Code::ALL.iter().map(entry).collect())
    }

    pub fn report(&self, refusal: &Refusal, client: IpAddr, route: &str) -> Refused {
        let code = refusal.code();
        let refused = Refused::new(code.status, code.name);
        if let Some((_, counter, throttle)) = self.0.iter().find(|(known, ..)| *known == code) {
            counter.inc();
            refused.log(throttle, "refused a request", &refusal.cause(), Some((route, client)));
        }
        refused
    }
}
