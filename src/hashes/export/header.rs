//! Finds the delimiter, the header row and the columns in the start of an export.
//!
//! A title may hold delimiters, or even the column's name. So every row that names the column is a candidate, under
//! every delimiter, and the one with the most hashes below it wins.

use std::cmp::Reverse;

use encoding_rs::Encoding;

use super::{
    encoding::Units,
    row::{Dialect, Row, Rows},
};
use crate::hashes::stored::Stored;

/// Of equals the first wins. The comma is last, so that a list with one column gains no quotes around Argon2's commas.
const DELIMITERS: [u8; 4] = *b"\t;|,";

/// How many rows may stand above the header.
const MAX_TITLE_ROWS: usize = 100;

/// How many rows are looked at to choose among candidates.
const MAX_SAMPLE_ROWS: usize = 300;

pub struct Layout {
    pub dialect: Dialect,
    pub header_row: u64,
    pub width: usize,
    pub hash_column: usize,
    pub subject_column: Option<usize>,
}

/// These repeat no cell: in a file without a header, the first row holds a hash.
#[derive(Debug, thiserror::Error)]
pub enum HeaderError {
    #[error(
        "no header with a column {0:?} in the first {MAX_TITLE_ROWS} rows; check --column, and that the input is \
         text with a header, separated by commas, semicolons, tabs or bars"
    )]
    NotFound(String),
    #[error("the header in row {1} has no column {0:?}; check --subject-column")]
    NoSubject(String, u64),
    #[error("the header in row {1} has several columns named {0:?}; rename all but one")]
    Repeated(String, u64),
    #[error("--column and --subject-column name the same column; the subject is the user's id")]
    SameColumn,
}

impl Layout {
    pub fn find(
        start: &[u8],
        units: Units,
        code_page: &'static Encoding,
        column: &str,
        subject_column: Option<&str>,
    ) -> Result<Self, HeaderError> {
        let samples = DELIMITERS.map(|delimiter| {
            let dialect = Dialect { units, code_page, delimiter };
            (dialect, Rows::new(start, dialect).map_while(Result::ok).take(MAX_SAMPLE_ROWS).collect::<Vec<_>>())
        });
        let candidates = samples.iter().flat_map(|(dialect, rows)| {
            rows.iter().enumerate().take(MAX_TITLE_ROWS).filter_map(move |(index, row)| {
                let &position = named(row, column).first()?;
                let hashes = rows[index..].iter().filter(|row| holds_hash(row, position)).count();
                Some((Reverse((hashes, row.texts().filter(|text| !text.is_empty()).count())), *dialect, row))
            })
        });
        let (_, dialect, header) =
            candidates.min_by_key(|(rank, ..)| *rank).ok_or_else(|| HeaderError::NotFound(column.into()))?;

        let header_row = header.place.row;
        let only = |name: &str| match named(header, name)[..] {
            [position] => Ok(position),
            [] => Err(HeaderError::NoSubject(name.into(), header_row)),
            _ => Err(HeaderError::Repeated(name.into(), header_row)),
        };
        let (hash_column, subject_column) = (only(column)?, subject_column.map(only).transpose()?);
        if subject_column == Some(hash_column) {
            return Err(HeaderError::SameColumn);
        }
        Ok(Self { dialect, header_row, width: header.width(), hash_column, subject_column })
    }
}

/// The columns with exactly this name or, failing that, with this name in another case or spacing.
fn named(row: &Row, name: &str) -> Vec<usize> {
    let positions = |form: fn(&str) -> String| -> Vec<usize> {
        let wanted = form(name);
        row.texts().enumerate().filter(|(_, text)| form(text) == wanted).map(|(position, _)| position).collect()
    };
    Some(positions(str::to_owned)).filter(|exact| !exact.is_empty()).unwrap_or_else(|| positions(loosely))
}

fn loosely(name: &str) -> String {
    let is_spacing = |c: char| c.is_whitespace() || matches!(c, '_' | '-' | '\u{feff}');
    name.replace(is_spacing, "").to_lowercase()
}

fn holds_hash(row: &Row, column: usize) -> bool {
    row.text(column).is_some_and(|text| Stored::parse(&text).is_ok())
}
