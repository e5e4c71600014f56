//! Splits an export into rows that keep their bytes, and replaces a cell in one.
//!
//! A CSV library would write the rows in its own style. It does not say where a cell lies, which a splice needs.

use std::{
    io::{self, BufRead},
    ops::Range,
};

use encoding_rs::Encoding;

use super::encoding::Units;

/// Room for a picture in a cell. Without a limit, one stray quote would pull the whole file into memory.
const MAX_ROW_BYTES: usize = 16 << 20;

/// More than any database allows in a table.
const MAX_CELLS: usize = 1 << 15;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub units: Units,
    pub code_page: &'static Encoding,
    pub delimiter: u8,
}

pub struct Rows<R> {
    input: R,
    dialect: Dialect,
    /// A unit that was read to see whether it is the LF of a CRLF, and was not.
    ahead: Vec<u8>,
    next: Place,
}

pub struct Row {
    pub place: Place,
    /// With the line end.
    bytes: Vec<u8>,
    cells: Vec<Cell>,
    dialect: Dialect,
}

/// Spreadsheets count rows and editors count lines. They differ after a cell with a line break.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub row: u64,
    line: u64,
}

#[derive(Debug, thiserror::Error)]
pub enum RowError {
    #[error("cannot read the input: {0}")]
    Read(#[from] io::Error),
    #[error("{0}: a quote is never closed; export again, with quotes in cells doubled")]
    OpenQuote(Place),
    #[error("{0} is over 16 MiB or 32,768 cells; close its quotes, or export fewer columns")]
    TooLong(Place),
}

struct Cell {
    /// Without the quotes, if the cell is properly quoted.
    content: Range<usize>,
    quoted: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Nothing but spaces so far.
    Start,
    Plain,
    Quoted {
        start: usize,
    },
    /// After a quote that closes the cell, unless a second one follows at once.
    Closed {
        start: usize,
        end: usize,
    },
}

impl<R: BufRead> Rows<R> {
    pub fn new(input: R, dialect: Dialect) -> Self {
        Self { input, dialect, ahead: Vec::new(), next: Place { row: 1, line: 1 } }
    }

    fn read_row(&mut self) -> Result<Option<Row>, RowError> {
        let mut row = Row { place: self.next, bytes: Vec::new(), cells: Vec::new(), dialect: self.dialect };
        let (mut state, mut cell_start) = (State::Start, 0);
        loop {
            if row.bytes.len() > MAX_ROW_BYTES || row.cells.len() >= MAX_CELLS {
                return Err(RowError::TooLong(row.place));
            }
            let at = row.bytes.len();
            self.read_unit(&mut row.bytes)?;
            let after = row.bytes.len();
            let byte = self.dialect.units.byte(&row.bytes[at..]);
            let (ends_file, ends_line) = (at == after, matches!(byte, Some(b'\r' | b'\n')));
            if ends_line {
                self.finish_line(byte, &mut row.bytes)?;
            }
            state = match (state, byte) {
                (State::Quoted { .. }, _) if ends_file => return Err(RowError::OpenQuote(row.place)),
                (State::Quoted { start }, Some(b'"')) => State::Closed { start, end: at },
                (State::Quoted { .. }, _) => state,
                _ if ends_file || ends_line || byte == Some(self.dialect.delimiter) => {
                    row.cells.push(match state {
                        State::Closed { start, end } => Cell { content: start..end, quoted: true },
                        _ => Cell { content: cell_start..at, quoted: false },
                    });
                    if ends_file || ends_line {
                        self.next.row += 1;
                        return Ok((after > 0).then_some(row));
                    }
                    cell_start = after;
                    State::Start
                }
                (State::Start, Some(b'"')) => State::Quoted { start: after },
                (State::Closed { start, end }, Some(b'"')) if at - end == after - at => State::Quoted { start },
                (State::Start | State::Closed { .. }, Some(b' ')) => state,
                _ => State::Plain,
            };
        }
    }

    /// Counts a line, and takes the LF that follows a CR.
    fn finish_line(&mut self, line_end: Option<u8>, bytes: &mut Vec<u8>) -> io::Result<()> {
        self.next.line += 1;
        if line_end == Some(b'\r') {
            let at = bytes.len();
            self.read_unit(bytes)?;
            if self.dialect.units.byte(&bytes[at..]) != Some(b'\n') {
                self.ahead = bytes.split_off(at);
            }
        }
        Ok(())
    }

    /// Appends one unit, or what is left of the file.
    fn read_unit(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        if !self.ahead.is_empty() {
            bytes.append(&mut self.ahead);
            return Ok(());
        }
        for _ in 0..self.dialect.units.width() {
            if let Some(&byte) = self.input.fill_buf()?.first() {
                bytes.push(byte);
                self.input.consume(1);
            }
        }
        Ok(())
    }
}

impl<R: BufRead> Iterator for Rows<R> {
    type Item = Result<Row, RowError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read_row().transpose()
    }
}

impl Row {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The texts of the cells, without the white space around them.
    pub fn texts(&self) -> impl Iterator<Item = String> {
        (0..self.width()).filter_map(|column| self.text(column))
    }

    pub fn text(&self, column: usize) -> Option<String> {
        let cell = self.cells.get(column)?;
        let text = self.dialect.units.decode(&self.bytes[self.trimmed(cell)], self.dialect.code_page);
        Some(if cell.quoted { text.replace("\"\"", "\"") } else { text.into_owned() })
    }

    /// Whether the cell's text depends on the code page.
    pub fn needs_code_page(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| !self.dialect.units.is_unicode(&self.bytes[cell.content.clone()]))
    }

    /// The row with another text in a cell. Quotes and white space stay, and quotes are added only when they must be.
    pub fn with_text(&self, column: usize, text: &str) -> Vec<u8> {
        let Some(cell) = self.cells.get(column) else { return self.bytes.clone() };
        let (content, old, units) = (&cell.content, self.trimmed(cell), self.dialect.units);
        let add_quotes = !cell.quoted && text.contains([char::from(self.dialect.delimiter), '\r', '\n']);
        let quote = units.encode(if add_quotes { "\"" } else { "" });
        let new = if cell.quoted || add_quotes { units.encode(&text.replace('"', "\"\"")) } else { units.encode(text) };
        [
            &self.bytes[..content.start],
            &quote,
            &self.bytes[content.start..old.start],
            &new,
            &self.bytes[old.end..content.end],
            &quote,
            &self.bytes[content.end..],
        ]
        .concat()
    }

    fn trimmed(&self, cell: &Cell) -> Range<usize> {
        let units = self.dialect.units;
        let spaces = [" ", "\t", "\r", "\n", "\u{a0}"].map(|space| units.encode(space));
        let mut rest = &self.bytes[cell.content.clone()];
        while let Some(shorter) = spaces.iter().find_map(|space| rest.strip_prefix(space.as_slice())) {
            rest = shorter;
        }
        let start = cell.content.end - rest.len();
        while let Some(shorter) = spaces.iter().find_map(|space| rest.strip_suffix(space.as_slice())) {
            rest = shorter;
        }
        start..start + rest.len()
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { row, line } = self;
        if row == line { write!(f, "row {row}") } else { write!(f, "row {row} (line {line})") }
    }
}
