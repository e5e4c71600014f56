//! The decrypt rules, as the rewriter asks about them.

use std::sync::Arc;

use http::Method;

use crate::body::html::Listing;
use crate::proxy::snapshot::Snapshot;
use crate::rules::Mode;

impl Listing for Arc<Snapshot> {
    fn enforces(&self, path: &str, name: &str) -> Option<bool> {
        self.policy.rules.route(&Method::POST, path).query_mode(name).map(|mode| mode == Mode::Enforce)
    }

    fn enforces_anything_at(&self, path: &str) -> bool {
        self.policy.rules.route(&Method::POST, path).is_enforced()
    }

    fn enforces_anywhere(&self, name: &str) -> bool {
        let enforced = self.policy.rules.decrypt.iter().filter(|rule| rule.mode == Mode::Enforce);
        enforced.flat_map(|rule| &rule.fields).any(|field| field.lists_form_field(name))
    }
}
