//! Standard error, behind a queue, so that a terminal or pipe which nobody reads holds up no request.

use std::{
    env,
    io::{self, IsTerminal, Write},
    sync::mpsc::{SyncSender, sync_channel},
    thread,
    time::Duration,
};

use anstyle::Style;

/// It has room for all the findings and warnings that a session can make.
const QUEUE_LENGTH: usize = 2048;

/// How long the end of a session waits for a reader.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone)]
pub struct Console(SyncSender<Job>);

enum Job {
    Print(String),
    /// It is answered once all before it has been printed.
    Flush(SyncSender<()>),
}

impl Console {
    pub fn open() -> Result<Self, String> {
        let (queue, jobs) = sync_channel(QUEUE_LENGTH);
        let print = move || {
            for job in jobs {
                match job {
                    Job::Print(text) => drop(io::stderr().write_all((text + "\n").as_bytes())),
                    Job::Flush(done) => drop(done.send(())),
                }
            }
        };
        let thread = thread::Builder::new().name("console".to_owned()).spawn(print);
        thread.map(|_| Self(queue)).map_err(|error| format!("cannot start a thread: {error}"))
    }

    pub fn print(&self, text: String) {
        let _ = self.0.try_send(Job::Print(text));
    }

    pub fn flush(&self) {
        let (done, is_done) = sync_channel(1);
        if self.0.try_send(Job::Flush(done)).is_ok() {
            let _ = is_done.recv_timeout(PATIENCE);
        }
    }
}

/// Gives `text` a style, if standard error is a terminal whose user wants colours.
pub fn styled(style: Style, text: &str) -> String {
    let is_declined = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stderr().is_terminal() && !is_declined { format!("{style}{text}{style:#}") } else { text.to_owned() }
}
