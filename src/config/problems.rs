//! What is wrong with the settings.

use std::fmt::{self, Display};

/// All that is wrong with the settings, a line each.
#[derive(Debug)]
pub struct Problems(pub(super) Vec<String>);

impl Problems {
    pub(super) fn one(problem: String) -> Self {
        Self(vec![problem])
    }

    pub fn lines(&self) -> &[String] {
        &self.0
    }
}

impl Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join(". "))
    }
}
