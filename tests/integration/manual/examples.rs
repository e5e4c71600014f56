//! The example settings load.

use std::fs;

use super::{blocks, files};
use crate::support::{Gate, RsaKey, project_file};

fn check(settings: &str) {
    let gate = Gate::new("", "").with_file("key.pem", RsaKey::named("example").pem());
    gate.with_file("sealgate.toml", settings).run(&["check"]).exits(0);
}

#[test]
fn every_file_in_config_loads() {
    for example in files("config", "toml") {
        check(&fs::read_to_string(example).unwrap());
    }
}

#[test]
fn the_rules_in_the_manual_load() {
    for page in ["rules", "presets", "pages"] {
        let example = &blocks(&project_file(&format!("docs/{page}.md")), "toml")[0];
        check(&format!("upstream.url = 'http://127.0.0.1:9'\n{example}"));
    }
}
