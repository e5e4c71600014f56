//! The decrypt rules as the rewriter asks about them, and the log of password inputs that none of them lists.

use std::{
    collections::HashSet,
    hash::{BuildHasher, RandomState},
    sync::{Arc, LazyLock, Mutex, PoisonError},
    time::{Duration, Instant},
};

use http::Method;
use tracing::warn;

use crate::body::html::Listing;
use crate::config::Unprotected;
use crate::proxy::snapshot::Snapshot;
use crate::rules::{Mode, request_path};
use crate::telemetry::log::{Throttle, excerpt};

/// An input is logged once in this time, however often its page is shown.
const QUIET_TIME: Duration = Duration::from_secs(3600);

/// The most inputs that are logged in that time.
const MOST_LOGGED: usize = 1000;

/// It belongs to the process, as the log does.
static LOGGED: LazyLock<Mutex<LoggedInputs>> = LazyLock::new(|| {
    Mutex::new(LoggedInputs { since: Instant::now(), hasher: RandomState::new(), hashes: HashSet::new() })
});

pub struct FormRules {
    pub snapshot: Arc<Snapshot>,
    pub warnings: Arc<Throttle>,
}

struct LoggedInputs {
    since: Instant,
    hasher: RandomState,
    hashes: HashSet<u64>,
}

impl Listing for FormRules {
    fn enforces(&self, path: &str, name: &str) -> Option<bool> {
        self.snapshot.policy.rules.route(&Method::POST, path).query_mode(name).map(|mode| mode == Mode::Enforce)
    }

    fn enforces_anything_at(&self, path: &str) -> bool {
        self.snapshot.policy.rules.route(&Method::POST, path).is_enforced()
    }

    fn enforces_anywhere(&self, name: &str) -> bool {
        let enforced = self.snapshot.policy.rules.decrypt.iter().filter(|rule| rule.mode == Mode::Enforce);
        enforced.flat_map(|rule| &rule.fields).any(|field| field.lists_form_field(name))
    }

    fn report_unlisted(&self, path: &str, name: &str) {
        let audit = &self.snapshot.policy.audit;
        if audit.unprotected == Unprotected::Off || audit.ignores(name) {
            return;
        }
        let (path, field) = (without_tokens(request_path::loggable(path)), excerpt(name));
        let is_new = LOGGED.lock().unwrap_or_else(PoisonError::into_inner).admit(&path, field, &self.warnings);
        if is_new {
            const FINDING: &str = "a page has a password input that no rule covers";
            warn!(path, field, "{FINDING}; list the field in a decrypt rule, or in audit.ignore");
        }
    }
}

impl LoggedInputs {
    fn admit(&mut self, path: &str, name: &str, warnings: &Throttle) -> bool {
        if self.since.elapsed() > QUIET_TIME {
            self.since = Instant::now();
            self.hashes.clear();
        }
        // The forms of `/users/1` and `/users/2` are one finding.
        let words: Vec<&str> = path.split('/').filter(|segment| segment.parse::<u64>().is_err()).collect();
        let hash = self.hasher.hash_one((words, name));
        self.hashes.len() < MOST_LOGGED
            && !self.hashes.contains(&hash)
            && warnings.admit().is_some()
            && self.hashes.insert(hash)
    }
}

/// The form of a password reset often posts to a path that has the secret of the link in it.
fn without_tokens(path: &str) -> String {
    let is_token = |segment: &str| segment.len() >= 20 && segment.contains(|letter: char| letter.is_ascii_digit());
    path.split('/').map(|segment| if is_token(segment) { "*" } else { segment }).collect::<Vec<_>>().join("/")
}
