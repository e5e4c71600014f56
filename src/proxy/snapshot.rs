//! The policy in force, with what is made from it.

use super::client::Rates;
use crate::{browser::Script, config::Policy};

/// A request keeps the snapshot that it started with.
pub struct Snapshot {
    pub policy: Policy,
    pub rates: Rates,
    pub script: Script,
}

impl Snapshot {
    pub fn new(policy: Policy, previous: Option<&Self>) -> Self {
        let rates = Rates::new(&policy.limits, previous.map(|previous| &previous.rates));
        let script = Script::new(&crate::browser::settings::describe(&policy.rules, &policy.prefix));
        Self { policy, rates, script }
    }
}
