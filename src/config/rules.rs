//! Reads `[[decrypt]]`, `[[inject]]` and `[[page]]`.

use http::{HeaderName, Method};
use serde_json::Value;

use super::{
    presets::{Preset, read_mode},
    reader::Table,
    values,
};
use crate::{
    body::path::JsonPath,
    rules::{DecryptRule, Glob, InjectRule, Mode, Rules, Scope},
};

impl Rules {
    /// A proxy without a decrypt rule would protect nothing.
    pub(super) fn require(root: &Table) {
        // An entry that is wrong has been reported as such.
        let is_given =
            |key| root.get(key).is_some_and(|list| list.as_array() != Some(&[]) && list.as_str() != Some(""));
        if !is_given("decrypt") && !is_given("presets") {
            let fix = "add a [[decrypt]] rule with a path and fields, or name a preset, here or with --preset";
            root.problem("decrypt", format!("has no rule, so no password would be protected; {fix}"));
        }
    }

    pub(super) fn read(root: &Table) -> Self {
        let (mut decrypt, mut inject, mut page) = (Vec::new(), Vec::new(), Vec::new());
        let mut add = |table: &Table, preset: Option<&Preset>| {
            decrypt.extend(table.tables("decrypt").iter().filter_map(|rule| DecryptRule::read(rule, preset)));
            inject.extend(table.tables("inject").iter().filter_map(|rule| InjectRule::read(rule, preset)));
            page.extend(table.tables("page").iter().filter_map(|rule| Scope::read(rule, None, preset)));
        };
        add(root, None);
        for preset in root.names_or_tables("presets", Preset::named, Preset::read) {
            if let Err(problems) = preset.with_table(|table| add(table, Some(&preset))) {
                root.problem("presets", format!("cannot be loaded: {problems}"));
            }
        }
        Self::new(decrypt, inject, page)
    }
}

impl Scope {
    fn read(rule: &Table, methods: Option<Vec<Method>>, preset: Option<&Preset>) -> Option<Self> {
        rule.require("path", "give a path such as \"/login\", or a list of them");
        let prefix = preset.and_then(|preset| preset.prefix.as_ref());
        let glob = |path: &str| Glob::parse(path).map(|glob| prefix.map(|prefix| glob.below(prefix)).unwrap_or(glob));
        Some(Self { paths: rule.some("path", glob)?, methods, preset: preset.map(|preset| preset.name) })
    }
}

impl DecryptRule {
    fn read(rule: &Table, preset: Option<&Preset>) -> Option<Self> {
        let methods = methods(rule);
        let headers_on_any_method = methods.is_none();
        let scope = Scope::read(rule, methods.or(Some(vec![Method::POST, Method::PUT, Method::PATCH])), preset);
        if !rule.has("headers") {
            rule.require("fields", "list the fields that hold passwords, such as [\"password\"], or give `headers`");
        }
        let fields = rule.some("fields", |field| JsonPath::field(&values::text(field)?)).unwrap_or_default();
        let headers = rule.some("headers", header).unwrap_or_default();
        // What a preset marks optional is used by programs that cannot seal, so its `mode` never tightens that.
        let modes = [read_mode(rule), preset.and_then(|preset| preset.mode)];
        let mode = if modes.contains(&Some(Mode::Optional)) { Mode::Optional } else { Mode::Enforce };
        Some(Self { scope: scope?, fields, headers, headers_on_any_method, mode })
    }
}

impl InjectRule {
    fn read(rule: &Table, preset: Option<&Preset>) -> Option<Self> {
        let scope = Scope::read(rule, methods(rule), preset);
        let into = rule.some("into", JsonPath::parse).or_else(|| JsonPath::parse("$").ok().map(|root| vec![root]));
        let when = rule.get("when").map_or(Some(Vec::new()), |when| condition(when.deserialize().ok()?));
        if when.is_none() {
            rule.problem("when", "is not valid: give members and their values, as in { step = [\"PASSWORD\"] }");
        }
        Some(Self { scope: scope?, into: into?, when: when? })
    }
}

fn header(name: &str) -> Result<HeaderName, &'static str> {
    let name: HeaderName = name.trim().parse().map_err(|_| "give a header's name, such as \"Authorization\"")?;
    let is_needed = name.as_str().starts_with("content-")
        || matches!(
            name.as_str(),
            "host" | "cookie" | "connection" | "transfer-encoding" | "upgrade" | "expect" | "te"
        );
    if is_needed { Err("HTTP itself needs this header, so it cannot hold an envelope; list another") } else { Ok(name) }
}

fn methods(rule: &Table) -> Option<Vec<Method>> {
    let method = |name: &str| name.to_ascii_uppercase().parse().ok().filter(|_| name != "*");
    rule.some("methods", |name| method(name).ok_or("give HTTP methods, such as [\"POST\", \"PUT\"]"))
}

fn condition(when: serde_json::Map<String, Value>) -> Option<Vec<(String, Vec<Value>)>> {
    let member = |(name, values)| {
        let values = if let Value::Array(values) = values { values } else { vec![values] };
        let are_scalars = values.iter().all(|value| !value.is_array() && !value.is_object());
        (are_scalars && !values.is_empty()).then_some((name, values))
    };
    when.into_iter().map(member).collect()
}
