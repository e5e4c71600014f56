//! Colours, for those who want them.

use std::{
    env,
    io::{self, IsTerminal},
};

use anstyle::{AnsiColor, Style};

pub const BOLD: Style = Style::new().bold();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

/// Gives `text` a style, if standard error is a terminal and neither `NO_COLOR` nor `TERM` says otherwise.
pub fn styled(style: Style, text: &str) -> String {
    let is_declined = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stderr().is_terminal() && !is_declined { format!("{style}{text}{style:#}") } else { text.to_owned() }
}
