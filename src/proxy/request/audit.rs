//! Looks for passwords in clear where no rule expects any.

use tracing::warn;

use crate::{
    config::{Audit, Unprotected},
    proxy::{refusal::Refusal, series::PasswordCounts},
    rules::request_path,
    telemetry::log::{Throttle, excerpt},
};

/// The fields of one request that look like passwords, and that no rule lists.
pub struct Suspects<'a> {
    settings: &'a Audit,
    count: usize,
    first_name: Option<String>,
}

impl<'a> Suspects<'a> {
    pub fn new(settings: &'a Audit) -> Self {
        Self { settings, count: 0, first_name: None }
    }

    pub fn field(&mut self, name: &str, text: &str) {
        let is_switch = || ["true", "false", "on", "off"].iter().any(|word| text.eq_ignore_ascii_case(word));
        if self.settings.unprotected != Unprotected::Off && self.settings.suspects(name) && !is_switch() {
            self.count += 1;
            self.first_name.get_or_insert_with(|| loggable(name).to_owned());
        }
    }

    pub fn verdict(&self) -> Result<(), Refusal> {
        if self.count > 0 && self.settings.unprotected == Unprotected::Block { Err(Refusal::Required) } else { Ok(()) }
    }

    pub fn report(&self, path: &str, counts: PasswordCounts, warnings: &Throttle) {
        counts.add("unprotected", self.count);
        if let Some(field) = self.first_name.as_deref().filter(|_| warnings.admit().is_some()) {
            let (path, fix) = (request_path::loggable(path), "list the field in a decrypt rule, or in audit.ignore");
            warn!(path, field, "a password came in clear where no rule covers it; {fix}");
        }
    }
}

/// Far cheaper than a scan, and true of every body in which a scan would find a password's name, even an escaped one.
pub fn may_name_a_password(body: &[u8]) -> bool {
    let starts =
        |at: usize, word: &[u8]| body.get(at..at + word.len()).is_some_and(|here| here.eq_ignore_ascii_case(word));
    let is_letter = |at: usize| body.get(at).is_some_and(|digit| (b'4'..=b'7').contains(digit));
    memchr::memchr2_iter(b'p', b'P', body).any(|at| starts(at, b"pass") || starts(at, b"pwd"))
        || memchr::memchr2_iter(b'%', b'\\', body)
            .any(|at| is_letter(at + 1) || (starts(at, b"\\u00") && is_letter(at + 4)))
}

/// A name as far as it looks like one. In a body that is not what its type says, a "name" can run into a password.
fn loggable(name: &str) -> &str {
    let is_usual = |character: char| character.is_alphanumeric() || "_-.:$[]".contains(character);
    excerpt(name.split(|character| !is_usual(character)).next().unwrap_or_default())
}
