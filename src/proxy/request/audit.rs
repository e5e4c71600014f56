//! Looks for passwords in clear where no rule expects any. All that it has to go by are their names.

use http::{HeaderMap, HeaderName};
use tracing::warn;

use crate::{
    body::{Field, Format, Value},
    config::{Audit, Unprotected},
    proxy::{refusal::Refusal, series::PasswordCounts},
    rules::{Route, names, request_path},
    telemetry::log::{Throttle, excerpt},
};

/// No form has more password fields, and each takes a line in the log.
const MOST_NAMES: usize = 32;

/// The fields and headers of one request that look like passwords, and that no rule lists.
pub struct Suspects<'a> {
    settings: &'a Audit,
    count: usize,
    fields: Vec<String>,
    headers: Vec<HeaderName>,
    is_blocked: bool,
}

impl<'a> Suspects<'a> {
    pub fn new(settings: &'a Audit) -> Self {
        Self { settings, count: 0, fields: Vec::new(), headers: Vec::new(), is_blocked: false }
    }

    pub fn is_on(&self) -> bool {
        self.settings.unprotected != Unprotected::Off
    }

    /// Whether passwords in a body of this format are refused, and not only reported.
    pub fn blocks_in(&self, format: &Format) -> bool {
        self.settings.unprotected == Unprotected::Block && !format.is_multipart()
    }

    /// Looks at a field that no rule lists.
    pub fn look_at_field(&mut self, field: &Field, format: &Format) {
        let Value::Text(text) = field.value else { return };
        if !self.is_on() || field.slot.is_file || !self.is_password(field.name, text) {
            return;
        }
        self.count += 1;
        self.is_blocked |= self.blocks_in(format) && names::is_plain_password_name(field.name);
        let name = loggable(field.name);
        if self.fields.len() < MOST_NAMES && !self.fields.iter().any(|known| known == name) {
            self.fields.push(name.to_owned());
        }
    }

    pub fn look_at_headers(&mut self, headers: &HeaderMap, route: &Route) {
        if !self.is_on() {
            return;
        }
        for name in headers.keys().filter(|name| names::may_contain_password_name(name.as_ref())) {
            let is_password = |value: &[u8]| self.is_password(name.as_str(), &String::from_utf8_lossy(value));
            if route.header_mode(name).is_none()
                && headers.get_all(name).iter().any(|line| is_password(line.as_bytes()))
            {
                self.count += 1;
                if self.headers.len() < MOST_NAMES {
                    self.headers.push(name.clone());
                }
            }
        }
    }

    pub fn verdict(&self) -> Result<(), Refusal> {
        if self.is_blocked { Err(Refusal::Required) } else { Ok(()) }
    }

    pub fn report(&self, path: &str, counts: PasswordCounts, warnings: &Throttle) {
        const FINDING: &str = "a password came in clear where no rule covers it";
        counts.add("unprotected", self.count);
        for field in self.fields.iter().filter(|_| warnings.admit().is_some()) {
            warn!(
                path = request_path::loggable(path),
                field, "{FINDING}; list the field in a decrypt rule, or in audit.ignore"
            );
        }
        for header in self.headers.iter().filter(|_| warnings.admit().is_some()) {
            let (path, header) = (request_path::loggable(path), excerpt(header.as_str()));
            warn!(path, header, "{FINDING}; list the header in a decrypt rule, or in audit.ignore");
        }
    }

    fn is_password(&self, name: &str, text: &str) -> bool {
        let is_switch = ["", "true", "false", "on", "off"].iter().any(|word| text.eq_ignore_ascii_case(word));
        !is_switch && self.settings.suspects(name)
    }
}

/// Far cheaper than a scan, and true of every body in which a scan would find a password's name, even an escaped one.
pub fn may_name_a_password(body: &[u8]) -> bool {
    let is_letter = |at: usize| body.get(at).is_some_and(|digit| (b'4'..=b'7').contains(digit));
    let escapes_letter = |at: usize| is_letter(at + 1) || (body[at..].starts_with(b"\\u00") && is_letter(at + 4));
    names::may_contain_password_name(body) || memchr::memchr2_iter(b'%', b'\\', body).any(escapes_letter)
}

/// A name as far as it looks like one. In a body that is not what its type says, a "name" can run into a password.
fn loggable(name: &str) -> &str {
    let is_usual = |character: char| character.is_alphanumeric() || "_-.:$[]".contains(character);
    excerpt(name.split(|character| !is_usual(character)).next().unwrap_or_default())
}
