//! Named sets of rules. Each is a file in `config/presets/`, written like a user's own rules.

use super::{
    Mode, Problems, Sources,
    glob::Glob,
    reader::{self, Table},
    values,
};

const PRESETS: &[(&str, &str)] = &[
    ("airlock", include_str!("../../config/presets/airlock.toml")),
    ("authelia", include_str!("../../config/presets/authelia.toml")),
    ("django", include_str!("../../config/presets/django.toml")),
    ("keycloak", include_str!("../../config/presets/keycloak.toml")),
    ("kratos", include_str!("../../config/presets/kratos.toml")),
    ("pingam", include_str!("../../config/presets/pingam.toml")),
    ("spring-security", include_str!("../../config/presets/spring-security.toml")),
];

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
        let (prefix, mode) = (table.parse("prefix", Glob::parse), Mode::read(table));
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
