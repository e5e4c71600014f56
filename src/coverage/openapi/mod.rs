//! `sealgate check --openapi`: the password fields of an API description that no rule covers.

mod coverage;
mod document;
mod graph;
mod operations;
mod password;
mod report;
mod routes;
mod schema;
mod search;
mod security;

use std::path::Path;

use coverage::Coverage;
use document::Document;
use graph::Builder;
pub use report::Report;

use crate::config::Policy;

/// The error says why the file is no usable description, and does not name it.
pub fn check(file: &Path, policy: &Policy) -> Result<Report, String> {
    let document = Document::read(file)?;
    let (operations, gaps) = operations::read(&document, &policy.audit);

    let mut builder = Builder::new(&document, &policy.audit);
    let roots: Vec<Vec<_>> = operations
        .iter()
        .map(|operation| operation.inputs.iter().map(|input| builder.add(input.schema, input.name)).collect())
        .collect();
    let graph = builder.finish()?;

    let cover = |(operation, roots): (_, Vec<_>)| Coverage::of(operation, &roots, &graph, &policy.rules);
    Ok(Report { operations: operations.iter().zip(roots).map(cover).collect(), gaps })
}
