use figment::value::{Dict, Value};

use super::Policy;

/// The settings as they were written, to tell what a reload changes. They may hold a password, so they do not print.
pub struct Written(pub(super) Dict);

impl Written {
    /// The names of the settings that differ from `running`, and that a reload does not apply.
    pub fn needing_restart(&self, running: &Self) -> Vec<String> {
        let (new, old) = (self.entries(), running.entries());
        let changed = new.iter().chain(&old).filter(|entry| !(new.contains(entry) && old.contains(entry)));
        let mut names: Vec<_> = changed.map(|(name, _)| name.clone()).filter(|name| !Policy::holds(name)).collect();
        names.sort();
        names.dedup();
        names
    }

    /// By their dotted names, two levels deep.
    fn entries(&self) -> Vec<(String, &Value)> {
        let mut entries = Vec::new();
        for (name, value) in &self.0 {
            match value.as_dict() {
                Some(table) => entries.extend(table.iter().map(|(key, value)| (format!("{name}.{key}"), value))),
                None => entries.push((name.clone(), value)),
            }
        }
        entries
    }
}
