//! What becomes of one row's hash cell.

use super::{header::Layout, pace::Pace, row::Row};
use crate::hashes::{
    stored::{Stored, Subject},
    unrecognised::Unrecognised,
    vault::{Vault, VaultError},
};

#[derive(Clone, Copy)]
pub enum Direction {
    Wrap,
    Unwrap,
}

pub enum Outcome {
    Converted(String),
    /// It was already wrapped, or already bare.
    Unchanged,
    /// The account has no password.
    Empty,
    Unusable,
    /// A title, the header, an empty row or a footer.
    NoAccount,
    Reported(Finding),
}

/// Why a row was left as it is, though it should not have been. It never shows the cell.
#[derive(Debug, thiserror::Error)]
pub enum Finding {
    #[error(transparent)]
    Unrecognised(#[from] Unrecognised),
    #[error("the cells do not line up with the header; check the row's quotes and delimiters")]
    Misaligned,
    #[error("the subject is empty, so the hash would be bound to no row")]
    NoSubject,
    #[error("the value is bound to another subject; give --subject-column as it was given to `hash wrap`")]
    OtherSubject,
}

pub struct Converter<'a> {
    pub direction: Direction,
    pub layout: &'a Layout,
    pub vault: &'a Vault,
    pub pace: Pace,
}

impl Converter<'_> {
    /// An error is the key's, not the row's, and ends the run.
    pub async fn convert(&self, row: &Row) -> Result<Outcome, VaultError> {
        if row.place.row <= self.layout.header_row || row.texts().all(|text| text.is_empty()) {
            return Ok(Outcome::NoAccount);
        }
        let Some(text) = row.text(self.layout.hash_column) else {
            // Too short: a footer such as "(3 rows)", unless it has a hash or a sign that most hashes have.
            let may_hold_hash = row.texts().any(|text| text.contains(['$', '{']) || Stored::parse(&text).is_ok());
            return Ok(if may_hold_hash { Outcome::Reported(Finding::Misaligned) } else { Outcome::NoAccount });
        };
        if is_null(&text.to_ascii_uppercase()) {
            return Ok(Outcome::Empty);
        }
        if text.starts_with('!') {
            return Ok(Outcome::Unusable);
        }
        let wrapped = match (Stored::parse(&text), self.direction) {
            (Err(unrecognised), _) => return Ok(Outcome::Reported(unrecognised.into())),
            (Ok(Stored::Wrapped(_)), Direction::Wrap) | (Ok(Stored::Bare(_)), Direction::Unwrap) => {
                return Ok(Outcome::Unchanged);
            }
            (Ok(Stored::Bare(_)), Direction::Wrap) => None,
            (Ok(Stored::Wrapped(wrapped)), Direction::Unwrap) => Some(wrapped),
        };
        let subject = match self.subject(row) {
            Ok(subject) => subject,
            Err(finding) => return Ok(Outcome::Reported(finding)),
        };
        let converted = self.pace.call(async || match &wrapped {
            None => self.vault.wrap(&text, subject).await.map(Some),
            Some(wrapped) => Ok(self.vault.unwrap(wrapped, subject).await?.map(|opened| opened.hash.to_string())),
        });
        match converted.await {
            Ok(Some(text)) => Ok(Outcome::Converted(text)),
            Ok(None) => Ok(Outcome::Reported(Finding::OtherSubject)),
            Err(VaultError::Value(unrecognised)) => Ok(Outcome::Reported(unrecognised.into())),
            Err(error) => Err(error),
        }
    }

    /// A wrong subject would lock the user out, so doubt about it is a finding.
    fn subject(&self, row: &Row) -> Result<Subject, Finding> {
        let Some(column) = self.layout.subject_column else { return Ok(Subject::new("")) };
        // A stray delimiter before the hash would have moved the hash too. One after it shows only in the row's width.
        if column > self.layout.hash_column && row.texts().skip(self.layout.width).any(|text| !text.is_empty()) {
            return Err(Finding::Misaligned);
        }
        let text = row.text(column).filter(|text| !is_null(text));
        Ok(Subject::new(&text.ok_or(Finding::NoSubject)?))
    }
}

fn is_null(text: &str) -> bool {
    matches!(text, "" | "NULL" | "\\N")
}
