//! Reads tables key by key and collects every problem, where serde would stop at the first.
//!
//! A getter returns `None` for a key that is absent or bad, so reading goes on with the default. A key that nobody
//! asked for is reported when its table is dropped. Messages never quote a value, which could be a secret.

use std::{
    cell::RefCell,
    fmt::Display,
    path::{Path, PathBuf},
};

use figment::{
    Figment,
    value::{Dict, Value},
};

use super::{problems::Problems, sources::VARIABLE, values};

pub struct Table<'a> {
    context: &'a Context<'a>,
    name: String,
    value: Option<&'a Value>,
    asked: RefCell<Vec<&'static str>>,
}

struct Context<'a> {
    figment: &'a Figment,
    folder: &'a Path,
    problems: RefCell<Vec<String>>,
}

/// Runs `settings` on the root table. It may return `None` only after it has reported a problem.
pub fn read<T>(figment: &Figment, folder: &Path, settings: impl FnOnce(&Table) -> Option<T>) -> Result<T, Problems> {
    let root = figment.find_value("").map_err(|error| Problems::one(error.kind.to_string()))?;
    let context = Context { figment, folder, problems: RefCell::default() };
    let settings = settings(&Table::new(&context, String::new(), Some(&root)));
    let problems = context.problems.into_inner();
    settings.filter(|_| problems.is_empty()).ok_or(Problems(problems))
}

impl<'a> Table<'a> {
    pub fn exists(&self) -> bool {
        self.value.is_some()
    }

    pub fn has(&self, key: &'static str) -> bool {
        self.get(key).is_some()
    }

    /// Reports `key` if it is absent.
    pub fn require(&self, key: &'static str, fix: &str) {
        if !self.has(key) {
            self.problem(key, format!("is missing; {fix}"));
        }
    }

    /// A single value. Variables are all text, so numbers and booleans reach `parse` as text too.
    pub fn parse<T, E: Display>(&self, key: &'static str, parse: impl FnOnce(&str) -> Result<T, E>) -> Option<T> {
        self.scalar(key, self.get(key)?, parse)
    }

    /// One value or a list of them. In a variable, commas separate them.
    pub fn list<T, E: Display>(&self, key: &'static str, parse: impl Fn(&str) -> Result<T, E>) -> Option<Vec<T>> {
        let items = self.items(key, |name, value| self.scalar(name, value, &parse))?;
        items.into_iter().collect()
    }

    /// A list that must not be empty.
    pub fn some<T, E: Display>(&self, key: &'static str, parse: impl Fn(&str) -> Result<T, E>) -> Option<Vec<T>> {
        let items = self.list(key, parse)?;
        if items.is_empty() {
            self.problem(key, "is an empty list; give at least one value");
            return None;
        }
        Some(items)
    }

    pub fn flag(&self, key: &'static str) -> Option<bool> {
        self.choice(key, &[("true", true), ("false", false)])
    }

    pub fn choice<T: Copy>(&self, key: &'static str, choices: &[(&str, T)]) -> Option<T> {
        self.parse(key, |text| values::choice(text, choices))
    }

    pub fn path(&self, key: &'static str) -> Option<PathBuf> {
        self.parse(key, |text| values::text(text).map(|path| self.resolve(&path)))
    }

    /// Relative paths start at the file's folder.
    pub fn resolve(&self, path: &str) -> PathBuf {
        self.context.folder.join(path)
    }

    /// An absent table reads like an empty one.
    pub fn table(&self, key: &'static str) -> Self {
        self.child(key, self.get(key))
    }

    /// An array of tables, such as `[[decrypt]]`.
    pub fn tables(&self, key: &'static str) -> Vec<Self> {
        let tables = match self.get(key) {
            Some(Value::Array(_, tables)) => tables.as_slice(),
            Some(other) => {
                self.report(key, Some(other), format!("is not a list of tables; write [[{key}]], with two brackets"));
                &[]
            }
            None => &[],
        };
        let table = |(index, value)| self.child(&format!("{key}[{index}]"), Some(value));
        tables.iter().enumerate().map(table).filter(Self::exists).collect()
    }

    /// A list whose items are each a name or a table.
    pub fn names_or_tables<T>(
        &self,
        key: &'static str,
        name: impl Fn(&str) -> Result<T, String>,
        table: impl Fn(&Table) -> Option<T>,
    ) -> Vec<T> {
        let items = self.items(key, |item, value| match value {
            Value::Dict(..) => table(&Table::new(self.context, self.qualify(item), Some(value))),
            _ => self.scalar(item, value, &name),
        });
        items.into_iter().flatten().flatten().collect()
    }

    /// A value whose keys are the user's own.
    pub fn get(&self, key: &'static str) -> Option<&'a Value> {
        self.asked.borrow_mut().push(key);
        self.value?.as_dict()?.get(key)
    }

    pub fn written(&self) -> Dict {
        self.value.and_then(Value::as_dict).cloned().unwrap_or_default()
    }

    /// `message` goes on from the key's name: what is wrong, then the fix.
    pub fn problem(&self, key: &'static str, message: impl Display) {
        self.report(key, self.get(key).or(self.value), message);
    }

    fn new(context: &'a Context<'a>, name: String, value: Option<&'a Value>) -> Self {
        Self { context, name, value, asked: RefCell::default() }
    }

    fn child(&self, key: &str, value: Option<&'a Value>) -> Self {
        let table = value.filter(|value| value.as_dict().is_some());
        if value.is_some() && table.is_none() {
            self.report(key, value, "is not a table; give it keys, in a [section] or in { braces }");
        }
        Self::new(self.context, self.qualify(key), table)
    }

    fn items<T>(&self, key: &'static str, item: impl Fn(&str, &Value) -> T) -> Option<Vec<T>> {
        Some(match self.get(key)? {
            Value::Array(_, values) => {
                values.iter().enumerate().map(|(index, value)| item(&format!("{key}[{index}]"), value)).collect()
            }
            whole @ Value::String(tag, text) if self.source(whole).is_some_and(|name| name.starts_with(VARIABLE)) => {
                let pieces = text.split(',').map(str::trim).filter(|piece| !piece.is_empty());
                pieces.map(|piece| item(key, &Value::String(*tag, piece.to_owned()))).collect()
            }
            single => vec![item(key, single)],
        })
    }

    fn scalar<T, E: Display>(&self, key: &str, value: &Value, parse: impl FnOnce(&str) -> Result<T, E>) -> Option<T> {
        let text = match value {
            Value::String(_, text) => Some(text.clone()),
            Value::Bool(_, flag) => Some(flag.to_string()),
            _ => value.to_i128().map(|whole| whole.to_string()).or(value.to_f64().map(|number| number.to_string())),
        };
        let parsed = match text {
            // Other messages name a file that cannot be read, and this name would be the key itself.
            Some(text) if values::is_key_material(&text) => {
                Err("it is a file's content; give the file's path".to_owned())
            }
            Some(text) => parse(&text).map_err(|fix| fix.to_string()),
            None => Err("give a single value, not a list or a table".to_owned()),
        };
        parsed.map_err(|fix| self.report(key, Some(value), format!("is not valid: {fix}"))).ok()
    }

    fn report(&self, key: &str, value: Option<&Value>, message: impl Display) {
        let source = value.and_then(|value| self.source(value)).map(|name| format!(" (from {name})"));
        self.context.problems.borrow_mut().push(format!(
            "{}{} {message}",
            self.qualify(key),
            source.unwrap_or_default()
        ));
    }

    fn source(&self, value: &Value) -> Option<&str> {
        self.context.figment.get_metadata(value.tag()).map(|metadata| &*metadata.name)
    }

    fn qualify(&self, key: &str) -> String {
        if self.name.is_empty() { key.to_owned() } else { format!("{}.{key}", self.name) }
    }
}

impl Drop for Table<'_> {
    fn drop(&mut self) {
        let mut known = self.asked.take();
        known.sort_unstable();
        known.dedup();
        for (key, value) in self.value.and_then(Value::as_dict).into_iter().flatten() {
            if known.contains(&key.as_str()) {
                continue;
            }
            let is_variable = self.source(value).is_some_and(|name| name.starts_with(VARIABLE));
            let section = key.split_once('_').filter(|(section, _)| is_variable && known.contains(section));
            let near: Vec<_> = values::closest(key, &known).into_iter().map(|name| self.qualify(name)).collect();
            let fix = match (section, near.is_empty()) {
                (Some((section, rest)), _) => {
                    format!("did you mean {section}.{rest}? Two underscores stand for the dot")
                }
                (None, false) => format!("did you mean {}?", near.join(" or ")),
                (None, true) => format!("remove it, or use one of: {}", known.join(", ")),
            };
            self.report(key, Some(value), format!("is not a setting; {fix}"));
        }
    }
}
