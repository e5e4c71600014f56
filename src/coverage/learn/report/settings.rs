//! The report as TOML: complete settings, or what to append to those that were given.

use figment::providers::{Format, Toml};
use serde_json::Value;

use super::{advice::Advice, basis::Basis, proposal::Rule, summary::Report};
use crate::{
    coverage::{
        learn::finding::{Finding, Verdict},
        toml::{comment, list, paths, quoted},
    },
    text,
};

const COMMENT_WIDTH: usize = 78;

/// It starts with a comment, so it can also be appended to a file whose last line has no end.
pub fn to_toml(report: &Report) -> String {
    let mut blocks = vec![introduction(report)];
    if report.basis.file.is_none() {
        blocks.extend(starting_point(&report.basis));
    }
    blocks.extend(report.rules.iter().map(decrypt_rule));
    if report.needs_page_rule {
        blocks.push(format!("{}\n[[page]]\npath = \"/**\"", comment("Pages get the script that seals the passwords.")));
    }
    blocks.extend(report.findings.iter().filter_map(remark_on));
    if !can_append(&report.basis, &blocks.join("\n")) {
        let warning = "The settings have their rules in a list, as in decrypt = [{ … }], and TOML lets nothing be \
                       appended to that. Add these rules to the list instead.";
        blocks.insert(1, paragraph(warning));
    }
    blocks.join("\n\n") + "\n"
}

fn introduction(report: &Report) -> String {
    let mut text = format!("Written by sealgate learn. {}", report.headline());
    if report.has_dropped_findings {
        text += " There were more places than can be listed, so learn again with these rules.";
    }
    text += match (report.new_rule_count(), &report.basis.file) {
        (0, _) if report.is_proof() => " No rule is missing.",
        (0, _) if report.basis.has_decrypt_rule => " There is nothing more that a rule could seal.",
        (0, _) => " There is nothing to seal, so there is no rule.",
        (_, Some(_)) => " These rules were missing.",
        (_, None) => "",
    };
    paragraph(&text)
}

fn starting_point(basis: &Basis) -> impl Iterator<Item = String> {
    let presets = basis.presets.as_ref().map(|presets| format!("presets = {}", inline(presets)));
    presets.into_iter().chain(basis.upstream.as_ref().map(|url| format!("[upstream]\nurl = {}", inline(url))))
}

fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => quoted(text, '"'),
        Value::Array(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        // These are the settings of a preset, whose keys need no quotes.
        Value::Object(table) => {
            let entries: Vec<_> = table.iter().map(|(key, value)| format!("{key} = {}", inline(value))).collect();
            format!("{{ {} }}", entries.join(", "))
        }
        scalar => scalar.to_string(),
    }
}

fn decrypt_rule(rule: &Rule) -> String {
    let mut lines: Vec<_> = rule.remarks.iter().map(|remark| paragraph(remark)).collect();
    lines.push(format!("[[decrypt]]\npath = {}", paths(std::iter::once(&rule.path).chain(&rule.further_paths))));
    for (key, entries) in [("methods", &rule.methods), ("fields", &rule.fields), ("headers", &rule.headers)] {
        if !entries.is_empty() {
            lines.push(format!("{key} = {}", list(entries)));
        }
    }
    if rule.is_optional {
        lines.push("mode = \"optional\"".to_owned());
    }
    lines.join("\n")
}

/// `None` for a finding that is in order, or that a new decrypt rule answers.
fn remark_on(finding: &Finding) -> Option<String> {
    let title = match finding.verdict {
        Verdict::Sealed | Verdict::Unlisted => return None,
        Verdict::Listed(_) | Verdict::NoScript => "Came in clear",
        Verdict::Unsealable(_) => "Cannot be sealed",
        Verdict::Returned => "Sent back",
        Verdict::Unseen(_) => "Not searched",
    };
    Some(format!("{}\n{}", comment(&format!("{title}: {finding}")), paragraph(Advice::on(finding.verdict).long)))
}

fn can_append(basis: &Basis, addition: &str) -> bool {
    let Some(settings) = basis.file.as_deref().and_then(|file| text::read(file).ok()) else { return true };
    let is_valid = |toml: &str| Toml::from_str::<Value>(toml).is_ok();
    !is_valid(&settings) || is_valid(&format!("{}{addition}", *settings))
}

/// A comment, in as many lines as it needs.
fn paragraph(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < COMMENT_WIDTH => *line = format!("{line} {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| comment(line)).collect::<Vec<_>>().join("\n")
}
