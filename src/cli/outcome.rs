//! What a command hands back: lines of output, or a failure.

use std::{
    fmt::Display,
    io::{self, Write},
};

use crate::config::Problems;

/// Why a command did not succeed. A message names the place and the fix.
pub enum Failure {
    Settings(Problems),
    Usage(String),
    Failed(String),
    /// The command has itself told what it found.
    Findings,
}

impl From<Problems> for Failure {
    fn from(problems: Problems) -> Self {
        Self::Settings(problems)
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Failed(message)
    }
}

/// Prints a line. Unlike `println!` it does not panic, and a reader that has seen enough is no failure.
pub fn say(line: impl Display) -> Result<(), Failure> {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}").into())
        }
        _ => Ok(()),
    }
}
