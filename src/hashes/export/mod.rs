//! Wraps or unwraps the hash column of a database export, as a stream, and changes no other byte.

mod cell;
pub mod encoding;
pub mod header;
mod pace;
pub mod row;
#[cfg(test)]
mod tests;

use std::{
    io::{self, BufReader, Read, Write},
    num::{NonZeroU32, NonZeroUsize},
};

use encoding_rs::Encoding;
use futures_util::{StreamExt, stream};

use self::{
    cell::{Converter, Outcome},
    encoding::Units,
    header::Layout,
    pace::Pace,
    row::{RowError, Rows},
};
pub use self::{
    cell::{Direction, Finding},
    header::HeaderError,
    row::Place,
};
use super::vault::{Vault, VaultError};

/// How much of the input is searched for the header.
const START_BYTES: u64 = 256 << 10;

pub struct Conversion<'a> {
    pub direction: Direction,
    pub column: &'a str,
    pub subject_column: Option<&'a str>,
    /// For headers and subjects that are not Unicode.
    pub code_page: &'static Encoding,
    pub calls_per_second: Option<NonZeroU32>,
    pub concurrency: NonZeroUsize,
}

/// How many rows met each fate.
#[derive(Default)]
pub struct Summary {
    pub converted: u64,
    pub unchanged: u64,
    pub empty: u64,
    pub unusable: u64,
    pub reported: u64,
    /// Converted rows whose subject was read in the code page.
    pub subjects_in_code_page: u64,
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Header(#[from] HeaderError),
    #[error(transparent)]
    Row(#[from] RowError),
    #[error("{0}: {1}")]
    Key(Place, VaultError),
    #[error("cannot write the output: {0}")]
    Write(#[from] io::Error),
}

impl Conversion<'_> {
    /// Reads and writes without yielding, so it needs a thread of its own. After an error the output is incomplete.
    pub async fn run(
        &self,
        vault: &Vault,
        mut input: impl Read,
        output: &mut impl Write,
        mut report: impl FnMut(Place, Finding),
    ) -> Result<Summary, ExportError> {
        let mut start = Vec::new();
        input.by_ref().take(START_BYTES).read_to_end(&mut start).map_err(RowError::Read)?;
        let (units, mark_length) = Units::detect(&start);
        let (mark, start) = start.split_at(mark_length);
        let layout = Layout::find(start, units, self.code_page, self.column, self.subject_column)?;
        output.write_all(mark)?;

        let pace = Pace::new(self.calls_per_second);
        let converter = Converter { direction: self.direction, layout: &layout, vault, pace };
        let mut outcomes = stream::iter(Rows::new(start.chain(BufReader::new(input)), layout.dialect))
            .map(async |row| {
                let row = row?;
                let outcome = converter.convert(&row).await.map_err(|error| ExportError::Key(row.place, error))?;
                Ok::<_, ExportError>((row, outcome))
            })
            .buffered(self.concurrency.get());

        let mut summary = Summary::default();
        while let Some((row, outcome)) = outcomes.next().await.transpose()? {
            // With a key file nothing ever waits, and the caller could not act on a signal.
            tokio::task::consume_budget().await;
            match outcome {
                Outcome::Converted(text) => {
                    summary.converted += 1;
                    let guessed = layout.subject_column.is_some_and(|column| row.needs_code_page(column));
                    summary.subjects_in_code_page += u64::from(guessed);
                    output.write_all(&row.with_text(layout.hash_column, &text))?;
                    continue;
                }
                Outcome::Unchanged => summary.unchanged += 1,
                Outcome::Empty => summary.empty += 1,
                Outcome::Unusable => summary.unusable += 1,
                Outcome::NoAccount => {}
                Outcome::Reported(finding) => {
                    summary.reported += 1;
                    report(row.place, finding);
                }
            }
            output.write_all(row.bytes())?;
        }
        Ok(summary)
    }
}
