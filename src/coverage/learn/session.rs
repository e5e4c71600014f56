//! All that has been learnt so far. The workers add to it at the same time.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{
    finding::{Finding, Obstacle, Place, Verdict},
    search::{BlindSpot, Probe},
    traffic::Traffic,
};

/// How many findings of each kind are kept: sealed ones, those in clear and blind spots. So none crowds out another.
const MOST_FINDINGS: usize = 500;

pub struct Session {
    pub(super) probe: Arc<Probe>,
    notes: Mutex<Notes>,
    /// Is shown each new finding.
    announce: fn(&Finding),
}

#[derive(Clone, Default)]
pub struct Notes {
    /// In the order in which they were made.
    pub findings: Vec<Finding>,
    pub has_dropped_findings: bool,
    pub traffic: Traffic,
    pub browsers: Browsers,
    /// The requests whose bodies are still arriving.
    pub open_bodies: usize,
}

/// What is known of the browsers among the clients.
#[derive(Clone, Default)]
pub struct Browsers {
    pub were_seen: bool,
    /// Whether the page that was opened last got the script.
    pub last_page_had_script: Option<bool>,
    /// A probe that a rule can seal came from a page without the script.
    pub lacked_script: bool,
    /// After its own dialog, a browser adds the password to all requests, also to those of scripts.
    pub used_basic_dialog: bool,
}

impl Session {
    pub fn new(probe: Arc<Probe>, announce: fn(&Finding)) -> Arc<Self> {
        Arc::new(Self { probe, notes: Mutex::default(), announce })
    }

    /// Returns all that was learnt. A body that is still arriving has not been searched, and counts as such.
    pub fn end(&self) -> Notes {
        if self.notes().open_bodies > 0 {
            self.add(Finding { endpoint: None, place: Place::Body, verdict: Verdict::Unseen(BlindSpot::Unfinished) });
        }
        self.notes().clone()
    }

    pub(super) fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn add(&self, finding: Finding) {
        let mut notes = self.notes();
        if notes.findings.iter().any(|known| is_repeated(known, &finding)) {
            return;
        }
        let kind = |verdict: Verdict| (verdict == Verdict::Sealed, verdict.is_in_clear());
        let alike = notes.findings.iter().filter(|known| kind(known.verdict) == kind(finding.verdict));
        if alike.count() >= MOST_FINDINGS {
            notes.has_dropped_findings = true;
            return;
        }
        (self.announce)(&finding);
        notes.findings.push(finding);
    }
}

/// A browser repeats a cookie, a referrer or the answer to its dialog in every request. The first tells it all.
fn is_repeated(known: &Finding, new: &Finding) -> bool {
    let goes_everywhere = match (&new.place, new.verdict) {
        (_, Verdict::Unsealable(Obstacle::BasicDialog)) => true,
        (Place::Header(name), _) => name == "Cookie" || name == "Referer",
        _ => false,
    };
    known.place == new.place && known.verdict == new.verdict && (goes_everywhere || known.endpoint == new.endpoint)
}
