//! The decrypt rules for the places that no rule lists, as a person would write them.

use std::collections::BTreeSet;

use crate::coverage::learn::{
    finding::{Finding, Place, Verdict},
    traffic::{Traffic, Trait},
};
use crate::rules::names::is_password_name;

/// The methods on which `fields` apply unless a rule names others.
const USUAL_METHODS: [&str; 3] = ["POST", "PUT", "PATCH"];

#[derive(Default)]
pub struct Rule {
    pub path: String,
    pub further_paths: Vec<String>,
    /// It is empty where the default will do.
    pub methods: Vec<String>,
    pub fields: Vec<String>,
    pub headers: Vec<String>,
    pub is_optional: bool,
    /// What the user should know about the rule, in whole sentences.
    pub remarks: Vec<String>,
}

/// One rule for each path, or two where its fields need `methods` or a mode that its headers must not have.
pub fn rules(findings: &[Finding], traffic: &Traffic) -> Vec<Rule> {
    let mut rules = Vec::new();
    for mut rule in merged_by_path(findings) {
        if !rule.fields.is_empty() {
            rule.choose_methods(traffic);
            rule.spare_other_requests(traffic);
        }
        let mut for_headers = None;
        if !rule.headers.is_empty() && (!rule.methods.is_empty() || rule.is_optional) {
            let headers = std::mem::take(&mut rule.headers);
            for_headers = Some(Rule { path: rule.path.clone(), headers, ..Rule::default() });
        }
        rules.push(rule);
        rules.extend(for_headers);
    }
    share_header_rules(&mut rules);
    for rule in rules.iter_mut().filter(|rule| rule.headers.iter().any(|name| name == "Authorization")) {
        rule.remarks.push("Pages and programs can seal Basic. The browser's own Basic dialog cannot.".to_owned());
    }
    rules
}

/// A client that sends its password in a header sends it to every path, and a rule for each would bury the others.
fn share_header_rules(rules: &mut Vec<Rule>) {
    const FEWEST_TO_SHARE: usize = 4;
    for at in 0.. {
        let Some(headers) = rules.get(at).map(|rule| rule.headers.clone()) else { break };
        let is_alike = |rule: &Rule| rule.fields.is_empty() && rule.headers == headers;
        if is_alike(&rules[at]) && rules[at..].iter().filter(|rule| is_alike(rule)).count() >= FEWEST_TO_SHARE {
            rules[at].further_paths = rules.extract_if(at + 1.., |rule| is_alike(rule)).map(|rule| rule.path).collect();
            rules[at]
                .remarks
                .push("If clients send this to further paths too, use a wider one such as /**.".to_owned());
        }
    }
}

/// The rules have the methods on which their fields were seen.
fn merged_by_path(findings: &[Finding]) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::new();
    for Finding { endpoint, place, .. } in findings.iter().filter(|finding| finding.verdict == Verdict::Unlisted) {
        let Some(endpoint) = endpoint else { continue };
        let known = rules.iter().position(|rule| rule.path.eq_ignore_ascii_case(&endpoint.glob));
        let at = known.unwrap_or_else(|| {
            rules.push(Rule { path: endpoint.glob.clone(), ..Rule::default() });
            rules.len() - 1
        });
        match place {
            Place::Field(entry) => {
                add_once(&mut rules[at].fields, entry);
                add_once(&mut rules[at].methods, &endpoint.method);
            }
            Place::Header(name) => add_once(&mut rules[at].headers, name),
            _ => {}
        }
    }
    rules
}

/// Rules match in any case.
fn add_once(list: &mut Vec<String>, text: &str) {
    if !list.iter().any(|listed| listed.eq_ignore_ascii_case(text)) {
        list.push(text.to_owned());
    }
}

impl Rule {
    /// Keeps `methods` only if one is unusual, or if another method takes bodies that the rule would refuse.
    fn choose_methods(&mut self, traffic: &Traffic) {
        // A method that could not be shown cannot be listed either.
        self.methods.retain(|method| method != "*");
        let are_usual = self.methods.iter().all(|method| USUAL_METHODS.contains(&method.as_str()));
        let mut others = USUAL_METHODS.into_iter().filter(|usual| !self.methods.iter().any(|method| method == usual));
        let would_suffer = |method: &str| {
            [Trait::OtherBodyType, Trait::LargeBody]
                .iter()
                .any(|noted| traffic.had(&self.path, &noted(method.to_owned())))
        };
        if are_usual && !others.any(would_suffer) {
            self.methods.clear();
        }
    }

    /// Makes the rule optional if enforcing it is known to refuse good requests. Pages seal all the same.
    fn spare_other_requests(&mut self, traffic: &Traffic) {
        let had = |noted: Trait| traffic.had(&self.path, &noted);
        let methods =
            if self.methods.is_empty() { USUAL_METHODS.map(String::from).to_vec() } else { self.methods.clone() };
        let mut objections = BTreeSet::new();
        if methods.iter().any(|method| had(Trait::OtherBodyType(method.clone()))) {
            objections.insert("bodies of another type".to_owned());
        }
        for field in &self.fields {
            let says_password = is_password_name(field);
            if !says_password && had(Trait::QueryParameter(field.to_lowercase())) {
                objections.insert(format!("{field} in the query"));
            }
            if had(Trait::OtherJson(field.clone())) {
                objections.insert(format!("something other than text in {field}"));
            } else if !says_password && had(Trait::OtherText(field.clone())) {
                let remark =
                    "also had text that was no probe. If that was no password, narrow the rule or make it optional.";
                self.remarks.push(format!("{field} {remark}"));
            }
        }
        if methods.iter().any(|method| had(Trait::LargeBody(method.clone()))) {
            self.remarks.push("This path also took a body over limits.request_body. Raise that limit.".to_owned());
        }
        if !objections.is_empty() {
            self.is_optional = true;
            let objections = Vec::from_iter(objections).join(", and ");
            self.remarks
                .push(format!("Optional, since this path also took {objections}, which enforcing would refuse."));
        }
    }
}
