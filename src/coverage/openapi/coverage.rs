//! Holds one operation against the rules.

use std::collections::{BTreeMap, BTreeSet};

use http::{HeaderName, Method};

use super::graph::{Node, NodeId};
use super::operations::{Carrier, Input, Operation};
use super::routes;
use super::search::{self, Password};
use crate::coverage::{
    header,
    location::{self, Hop},
};
use crate::rules::{Route, Rules};

/// Entries for a rule's `fields`, each with the ways in which the operation takes it.
pub type Fields = BTreeMap<String, BTreeSet<Carrier>>;

pub struct Coverage {
    pub method: Method,
    pub template: String,
    /// What a rule has yet to list, and for which paths.
    pub unlisted: Fields,
    pub unlisted_headers: BTreeSet<String>,
    pub globs: BTreeSet<String>,
    /// What no rule can list.
    pub out_of_reach: Fields,
    /// Why some of the operation could not be checked.
    pub gaps: BTreeSet<String>,
}

impl Coverage {
    /// `roots` are the nodes of the operation's inputs.
    pub fn of(operation: &Operation, roots: &[NodeId], graph: &[Node], rules: &Rules) -> Self {
        let mut coverage = Self {
            method: operation.method.clone(),
            template: operation.template.to_owned(),
            unlisted: Fields::new(),
            unlisted_headers: BTreeSet::new(),
            globs: BTreeSet::new(),
            out_of_reach: Fields::new(),
            gaps: operation.gaps.iter().cloned().collect(),
        };
        for glob in &operation.globs {
            for path in routes::samples(glob) {
                let route = rules.route(&operation.method, &path);
                let mut headers = operation.password_headers.clone();
                for (input, &root) in operation.inputs.iter().zip(roots) {
                    if input.carrier == Carrier::Header && graph[root].is_password {
                        headers.extend(input.name);
                        continue;
                    }
                    for field in coverage.unlisted_in(input, root, graph, &route) {
                        coverage.unlisted.entry(field).or_default().insert(input.carrier);
                        coverage.globs.insert(glob.clone());
                    }
                }
                for name in headers {
                    coverage.check_header(name, glob, &route);
                }
            }
        }
        coverage
    }

    fn check_header(&mut self, name: &str, glob: &str, route: &Route) {
        match name.parse::<HeaderName>().ok().filter(header::can_be_sealed) {
            Some(parsed) if route.header_mode(&parsed).is_some() => {}
            Some(_) => {
                self.unlisted_headers.insert(name.to_owned());
                self.globs.insert(glob.to_owned());
            }
            None => drop(self.out_of_reach.entry(name.to_owned()).or_default().insert(Carrier::Header)),
        }
    }

    fn unlisted_in(&mut self, input: &Input, root: NodeId, graph: &[Node], route: &Route) -> Vec<String> {
        // A JSONPath selects within a document. Everything else has flat names, which are compared afterwards.
        let is_document = matches!(input.carrier, Carrier::Json | Carrier::OtherBody);
        let paths: Vec<_> = route.fields().map(|(path, _)| path).collect();
        let found = search::unlisted(graph, root, if is_document { &paths } else { &[] });
        self.gaps.extend(found.gaps);
        if is_document {
            return found.passwords.iter().flat_map(in_document).collect();
        }

        let is_listed = |name: &str| match input.carrier {
            Carrier::Query => route.query_mode(name).is_some(),
            _ => paths.iter().any(|path| path.lists_form_field(name)),
        };
        let names = found.passwords.iter().flat_map(|password| self.flat_names(input, password));
        names.filter(|name| !is_listed(name)).map(|name| location::exact(&[Hop::Member(&name)])).collect()
    }

    /// The names that a rule would have to list. Places without one are noted as out of reach.
    fn flat_names(&mut self, input: &Input, password: &Password) -> Vec<String> {
        let mut names = Vec::new();
        for place in &password.places {
            let hops: Vec<_> = input.name.map(Hop::Member).into_iter().chain(place.iter().copied()).collect();
            let is_endless = password.may_have_more_places() && hops.len() > 1;
            let name = match input.carrier {
                // What is nested travels as one part, so the whole part is to be sealed.
                Carrier::Multipart => hops.get(..1).and_then(location::form_name),
                Carrier::Form | Carrier::Query if !is_endless => location::form_name(&hops),
                _ => None,
            };
            if name.is_none() {
                for field in if is_endless { in_document(password) } else { vec![location::exact(&hops)] } {
                    self.out_of_reach.entry(field).or_default().insert(input.carrier);
                }
            }
            names.extend(name);
        }
        names
    }
}

fn in_document(password: &Password) -> Vec<String> {
    if password.may_have_more_places() {
        location::at_any_depth(&password.places)
    } else {
        password.places.iter().map(|hops| location::exact(hops)).collect()
    }
}
