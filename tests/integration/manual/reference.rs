//! The manual has one row for each setting, refusal code and metric that the binary has, and its links lead somewhere.

use std::collections::BTreeSet;
use std::fs;

use super::pages;
use crate::support::{Gate, Kms, free_port, project_file, start};

/// The names in backquotes that stand first in a row of the manual's tables, sorted, with repeats.
fn documented(is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let text: String = pages().iter().map(|page| fs::read_to_string(page).unwrap() + "\n").collect();
    let rows = text.lines().zip(text.lines().skip(1)).filter(|(_, next)| !next.starts_with("|-"));
    let cells = rows.filter_map(|(row, _)| row.strip_prefix("| ")?.split(" | ").next());
    let names = cells.filter_map(|cell| cell.trim_end_matches(" ↻").strip_prefix('`')?.strip_suffix('`'));
    let mut names: Vec<_> = names.filter(|name| !name.contains('`') && is_wanted(name)).map(String::from).collect();
    names.sort();
    names
}

/// The settings below `table`.
fn settings_below(table: &str) -> BTreeSet<String> {
    // Some keys are known only with a certain value of another.
    let choices: &[&str] = match table.split_once('.') {
        Some(("key", _)) => &["key.provider = 'pkcs11'"],
        Some(("hashes", _)) => &["", "hashes.function = 'scrypt'", "hashes.function = 'bcrypt'"],
        _ => &[""],
    };
    let keys: BTreeSet<_> = choices.iter().flat_map(|choice| keys_of(table, choice)).collect();
    if keys.is_empty() {
        return [table.to_owned()].into();
    }
    keys.iter().flat_map(|key| settings_below(format!("{table}.{key}").trim_start_matches('.'))).collect()
}

/// The binary lists a table's keys when it meets one that it does not know.
fn keys_of(table: &str, choice: &str) -> Vec<String> {
    let head = match table {
        "" => String::new(),
        "decrypt" | "inject" | "page" => format!("[[{table}]]"),
        _ => format!("[{table}]"),
    };
    let gate = Gate::new("", "").with_file("sealgate.toml", format!("{choice}\n{head}\nno_such_setting = 1"));
    let output = gate.run(&["check"]).output();
    let complaint = output.lines().find(|line| line.contains("no_such_setting"));
    let keys = complaint.and_then(|line| line.split_once("use one of: "));
    keys.into_iter().flat_map(|(_, keys)| keys.split(", ")).map(String::from).collect()
}

#[test]
fn every_setting_has_one_row() {
    let mut settings = settings_below("");
    // They have a page of their own.
    settings.retain(|name| !name.starts_with("presets."));
    assert!(settings.contains("key.pkcs11.pin_file") && settings.contains("decrypt.fields"));
    let sections: BTreeSet<_> = settings.iter().map(|name| name.split('.').next().unwrap()).collect();
    let is_setting = |name: &str| name.split_once('.').is_some_and(|(section, _)| sections.contains(section));
    assert_eq!(documented(is_setting), Vec::from_iter(settings.clone()));
}

#[test]
fn every_refusal_code_has_one_row() {
    let (_backend, gate) = start("");
    let metrics = gate.admin().get("/metrics").text();
    let codes =
        metrics.lines().filter_map(|line| line.strip_prefix("sealgate_refusals_total{code=\"")?.split('"').next());
    let codes: BTreeSet<_> = codes.map(String::from).collect();
    assert!(codes.contains("E2EE_REQUIRED"));
    let manual = fs::read_to_string(project_file("docs/clients.md")).unwrap();
    for code in codes {
        assert_eq!(manual.matches(&format!(" | `{code}` | ")).count(), 1, "{code}");
    }
}

#[test]
fn every_metric_has_one_row() {
    let (kms, port) = (Kms::start(), free_port());
    let (_backend, gate) =
        start(&format!("{}hashes = {{ id = 'alias/hashes', listen = '127.0.0.1:{port}' }}", kms.settings()));
    // Some appear only when they have something to count.
    assert_eq!(gate.client().login().outcome(), "200");
    gate.client().with_port(port).get("/");
    let metrics = gate.admin().get("/metrics").text();
    let is_ours = |name: &str| name.starts_with("sealgate_");
    let names = metrics.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    assert_eq!(documented(is_ours), Vec::from_iter(names.filter(|name| is_ours(name))));
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    };
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for link in
            text.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|link| !link.contains("://"))
        {
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == fragment)
            };
            assert!(target.exists() && (fragment.is_empty() || has_heading()), "{link} in {}", page.display());
        }
    }
}
