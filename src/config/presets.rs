//! Reads the presets that the user names.

use super::{
    problems::Problems,
    reader::{self, Table},
    sources::Sources,
    values,
};
use crate::rules::{Glob, Mode, presets::PRESETS};

/// A preset as the user chose it.
pub struct Preset {
    pub name: &'static str,
    pub prefix: Option<Glob>,
    pub mode: Option<Mode>,
    toml: &'static str,
}

impl Preset {
    pub fn named(wanted: &str) -> Result<Self, String> {
        let choices: Vec<_> = PRESETS.iter().map(|&(name, toml)| (name, (name, toml))).collect();
        let (name, toml) =
            values::choice(wanted, &choices).map_err(|fix| format!("no preset is named {wanted:?}; {fix}"))?;
        Ok(Self { name, toml, prefix: None, mode: None })
    }

    pub fn read(table: &Table) -> Option<Self> {
        table.require("name", "name the preset, as in { name = \"django\", prefix = \"/shop\" }");
        let (prefix, mode) = (table.parse("prefix", Glob::parse), read_mode(table));
        Some(Self { prefix, mode, ..table.parse("name", Self::named)? })
    }

    /// Shows `read` the preset's file.
    pub fn with_table(&self, read: impl FnOnce(&Table)) -> Result<(), Problems> {
        let sources = Sources::built_in(self.name, self.toml)?;
        reader::read(&sources.merge()?, sources.folder(), |table| {
            read(table);
            Some(())
        })
    }
}

/// The `mode` of a preset or of a rule.
pub fn read_mode(table: &Table) -> Option<Mode> {
    table.choice("mode", &[("enforce", Mode::Enforce), ("optional", Mode::Optional)])
}
