//! The settings that matter most, and the rules in force as a table.

use http::Method;

use crate::{
    config::{ProxySettings, Settings},
    rules::{Rules, Scope},
};

pub fn describe(settings: &Settings) -> String {
    let proxy = settings.proxy.as_ref().map_or("No proxy runs, since upstream.url is not set.".to_owned(), proxy);
    let hashes = settings.hashes.as_ref().map(|hashes| {
        format!(
            "\n\nThe hash service listens on {}, with {} under the key {}.",
            hashes.listen, hashes.function, hashes.key
        )
    });
    format!("The settings are valid.\n\n{proxy}{}", hashes.unwrap_or_default())
}

fn proxy(proxy: &ProxySettings) -> String {
    let scheme = if proxy.server.tls.is_some() { "https" } else { "http" };
    let summary = [
        ["listen".to_owned(), format!("{scheme}://{}", proxy.server.listen)],
        ["upstream".to_owned(), proxy.upstream.to_string()],
        ["key".to_owned(), format!("{}, {}", proxy.key.source, proxy.key.algorithm)],
        ["nonces".to_owned(), proxy.nonces.store.to_string()],
    ];
    format!("{}\n\n{}", table(&summary), table(&rule_rows(&proxy.policy.rules)))
}

/// A row per path.
fn rule_rows(rules: &Rules) -> Vec<[String; 6]> {
    let mut rows = vec![["RULE", "FROM", "METHODS", "PATH", "MODE", "FIELDS OR PLACE"].map(String::from)];
    let mut add = |kind: &str, scope: &Scope, methods: Option<&[Method]>, mode: &str, what: &str| {
        let methods = methods.map_or("any".to_owned(), |methods| joined(methods, ","));
        for path in &scope.paths {
            rows.push(
                [kind, scope.preset.unwrap_or("settings"), &methods, path.as_str(), mode, what].map(String::from),
            );
        }
    };
    for rule in &rules.decrypt {
        let (mode, methods) = (rule.mode.to_string(), rule.scope.methods.as_deref());
        if !rule.fields.is_empty() {
            add("decrypt", &rule.scope, methods, &mode, &joined(&rule.fields, ", "));
        }
        // Headers have a row of their own, since they may apply on more methods than the fields do.
        if !rule.headers.is_empty() {
            let headers: Vec<_> = rule.headers.iter().map(|name| format!("header {name}")).collect();
            add("decrypt", &rule.scope, methods.filter(|_| !rule.headers_on_any_method), &mode, &headers.join(", "));
        }
    }
    for rule in &rules.inject {
        let members: Vec<_> = rule.when.iter().map(|(member, _)| member).collect();
        let condition = if members.is_empty() { String::new() } else { format!(", by {}", joined(&members, " or ")) };
        add("inject", &rule.scope, rule.scope.methods.as_deref(), "", &(joined(&rule.into, " or ") + &condition));
    }
    for scope in &rules.page {
        add("page", scope, None, "", "");
    }
    rows
}

fn joined(items: &[impl ToString], separator: &str) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

fn table<const COLUMNS: usize>(rows: &[[String; COLUMNS]]) -> String {
    let widths: [_; COLUMNS] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; COLUMNS]| {
        let cells =
            row.iter().zip(widths).map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.chars().count()));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
