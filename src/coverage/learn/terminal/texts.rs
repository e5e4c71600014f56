//! The greeting, a line for each finding, and the table and conclusion at the end. All fit 80 columns where they can.

use std::{net::SocketAddr, path::Path};

use super::style::{BAD, BOLD, DOUBTFUL, GOOD, styled};
use crate::coverage::{
    learn::{
        finding::{Finding, Verdict},
        report::{Advice, Report, Written},
    },
    toml::{counted, is_unprintable},
};

/// The width of the longest result.
const RESULT_WIDTH: usize = 10;

/// With the longest advice, this fills 80 columns. A longer place gets a line of its own.
const MOST_PLACE_WIDTH: usize = 32;
const MOST_ROWS: usize = 60;

pub fn greeting(address: SocketAddr, is_tls: bool, probe: &str) -> String {
    // Browsers let a page seal on localhost, but not on 0.0.0.0.
    let host =
        if address.ip().is_unspecified() { format!("localhost:{}", address.port()) } else { address.to_string() };
    let url = styled(BOLD, &format!("{}://{host}/", if is_tls { "https" } else { "http" }));
    let (probe, stop) = (styled(BOLD, probe), styled(BOLD, "Ctrl-C"));
    format!(
        "\
sealgate is watching where passwords go. It never shows or stores one.

  1. Open {url}
  2. Type {probe} into each password field, and send the form. Append
     whatever the form demands. A wrong password does as well as a right one.
  3. Remember the rare forms: sign-up, reset, change, a forced change, and an
     administrator setting someone's password.
  4. Press {stop} for the rules and the result.
"
    )
}

pub fn finding(finding: &Finding) -> String {
    let reason = match finding.verdict {
        Verdict::Sealed | Verdict::Returned | Verdict::Unseen(_) => "",
        Verdict::Unlisted => " (no rule yet)",
        Verdict::NoScript => " (no page rule)",
        Verdict::Listed(_) => " (despite its rule)",
        Verdict::Unsealable(_) => " (cannot be sealed)",
    };
    format!("  {}  {finding}{reason}", result(finding.verdict))
}

pub fn warning(text: &str) -> String {
    format!("  {}  {}", styled(DOUBTFUL, &format!("{:RESULT_WIDTH$}", "warning")), text.replace(is_unprintable, " "))
}

/// Each request has its places below it. The table starts on a new line, since a terminal has just shown `^C`.
pub fn table(report: &Report) -> String {
    let mut findings: Vec<_> = report.findings.iter().collect();
    if findings.is_empty() {
        return String::new();
    }
    // What needs doing must not be among the rows that are left out.
    findings.sort_by_key(|finding| finding.verdict == Verdict::Sealed);
    let left_out = findings.split_off(findings.len().min(MOST_ROWS)).len();
    findings.sort_by_key(|finding| report.findings.iter().position(|first| first.endpoint == finding.endpoint));

    let cell = |finding: &Finding| format!("  {}", finding.place);
    let widths = findings.iter().map(|finding| cell(finding).chars().count());
    let width = widths.max().unwrap_or_default().min(MOST_PLACE_WIDTH);
    let mut lines = vec![styled(BOLD, &format!("{:width$}  {:RESULT_WIDTH$}  WHAT TO DO", "PLACE", "RESULT"))];
    for of_request in findings.chunk_by(|one, other| one.endpoint == other.endpoint) {
        lines.push(of_request[0].endpoint.as_ref().map_or("A request".to_owned(), ToString::to_string));
        for finding in of_request {
            let mut place = cell(finding);
            if place.chars().count() > width {
                lines.push(std::mem::take(&mut place));
            }
            lines.push(format!("{place:width$}  {}  {}", result(finding.verdict), Advice::on(finding.verdict).short));
        }
    }
    if left_out > 0 {
        lines.push(format!("and {left_out} more"));
    }
    format!("\n\n{}\n", lines.join("\n"))
}

/// `written` is `None` if the output failed.
pub fn conclusion(report: &Report, written: Option<&Written>) -> String {
    let mut lines = Vec::new();
    if written.is_none_or(|written| written.file.is_none()) {
        // The TOML may stand right above.
        lines.push(String::new());
    }
    lines.push(styled(if report.is_proof() { GOOD } else { BAD }, &report.headline()));
    if !report.has_seen_probe() {
        lines.push("Check that each password starts with the probe, and that the application does".to_owned());
        lines.push("not send the browser on to an address of its own, past sealgate.".to_owned());
    }
    if let Some(written) = written {
        lines.extend(next_steps(report, written));
    }
    lines.join("\n")
}

fn next_steps(report: &Report, written: &Written) -> Vec<String> {
    let name = |path: &Path| path.display().to_string();
    let mut lines = Vec::new();
    let rules = match report.new_rule_count() {
        0 => "no new rule".to_owned(),
        count => counted(count, "new rule"),
    };
    if let Some(file) = &written.file {
        lines.push(format!("Wrote {}, with {rules}.", name(file)));
    }
    if let Some(backup) = &written.backup {
        lines.push(format!("What it had before is now in {}.", name(backup)));
    }
    if report.new_rule_count() > 0 {
        let (step, settings) = match (&report.basis.file, &written.file) {
            (Some(settings), _) => (format!("Add the rules to {}, and go", name(settings)), name(settings)),
            (None, Some(settings)) => ("Go".to_owned(), name(settings)),
            (None, None) => ("Save the settings as sealgate.toml, and go".to_owned(), "sealgate.toml".to_owned()),
        };
        lines.push(format!("{step} through the forms again for the proof:\n"));
        lines.push(format!("  {}\n", styled(BOLD, &format!("sealgate learn --config {settings}"))));
    }
    lines
}

fn result(verdict: Verdict) -> String {
    let (style, word) = match verdict {
        Verdict::Sealed => (GOOD, "sealed"),
        Verdict::Unseen(_) => (DOUBTFUL, "unsearched"),
        Verdict::Returned => (BAD, "sent back"),
        _ => (BAD, "in clear"),
    };
    styled(style, &format!("{word:RESULT_WIDTH$}"))
}
