//! The outcome of a session.

use super::{
    basis::Basis,
    proposal::{self, Rule},
};
use crate::coverage::{
    learn::{
        finding::{Finding, Verdict},
        session::Notes,
    },
    toml::counted,
};

pub struct Report {
    pub findings: Vec<Finding>,
    pub has_dropped_findings: bool,
    pub rules: Vec<Rule>,
    pub needs_page_rule: bool,
    pub basis: Basis,
}

impl Report {
    pub fn new(notes: Notes, basis: Basis) -> Self {
        let Notes { findings, has_dropped_findings, traffic, browsers, .. } = notes;
        let rules = proposal::rules(&findings, &traffic);
        let needs_page_rule =
            browsers.lacked_script || (browsers.were_seen && !basis.has_page_rule && !rules.is_empty());
        Self { findings, has_dropped_findings, rules, needs_page_rule, basis }
    }

    /// A probe came sealed, none crossed in clear, and all that crossed was searched.
    pub fn is_proof(&self) -> bool {
        !self.findings.is_empty() && self.findings.iter().all(|finding| finding.verdict == Verdict::Sealed)
    }

    pub fn has_seen_probe(&self) -> bool {
        self.count(|verdict| !matches!(verdict, Verdict::Unseen(_))) > 0
    }

    pub fn new_rule_count(&self) -> usize {
        self.rules.len() + usize::from(self.needs_page_rule)
    }

    /// The result in one sentence.
    pub fn headline(&self) -> String {
        let places = |count| counted(count, "place");
        let sealed = self.count(|verdict| verdict == Verdict::Sealed);
        let in_clear = self.count(Verdict::is_in_clear);
        let unseen = self.findings.len() - sealed - in_clear;
        match (sealed, in_clear, unseen) {
            (0, 0, _) => "No probe was seen, so nothing is proven.".to_owned(),
            (_, 0, 0) => format!("Proven: the probe came sealed in {}, and never crossed in clear.", places(sealed)),
            (_, 0, _) => format!("Not proven: the probe came sealed, but {} could not be searched.", places(unseen)),
            (0, ..) => format!("The probe crossed in clear in {}.", places(in_clear)),
            _ => format!("The probe crossed in clear in {}, and came sealed in {sealed}.", places(in_clear)),
        }
    }

    fn count(&self, is_counted: impl Fn(Verdict) -> bool) -> usize {
        self.findings.iter().filter(|finding| is_counted(finding.verdict)).count()
    }
}
