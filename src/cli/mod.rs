//! The command line: a file per command.

mod check;
mod demo;
mod hash;
mod keygen;
mod seal;
mod serve;

use std::{
    fmt::Display,
    io::{self, Write},
    path::PathBuf,
    process::ExitCode,
};

use clap::{Args, CommandFactory, Parser, Subcommand};
use tokio::runtime::LocalRuntime;

use crate::{
    config::{Problems, Sources},
    server::process,
    telemetry::log,
};

/// Runs the command that the process's arguments name.
///
/// The exit status is 0 for success, 1 for a failure or findings, and 2 for bad usage or settings.
pub fn run() -> ExitCode {
    process::keep_secrets();
    let status = CommandLine::parse().command.run().map_or_else(|failure| report(&failure), |()| ExitCode::SUCCESS);
    log::flush();
    status
}

fn report(failure: &Failure) -> ExitCode {
    let (lines, status) = match failure {
        Failure::Settings(problems) => (problems.lines(), 2),
        Failure::Usage(message) => (std::slice::from_ref(message), 2),
        Failure::Failed(message) => (std::slice::from_ref(message), 1),
    };
    for line in lines {
        log::print_line(format_args!("error: {line}"));
    }
    ExitCode::from(status)
}

/// End-to-end password encryption for a login backend that stays unchanged.
///
/// Clients encrypt each password for a key in AWS KMS, under a single-use nonce. sealgate, beside the backend, opens
/// it and forwards it, so that no CDN, WAF or ingress on the way sees a password.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  sealgate demo
  sealgate serve --upstream http://127.0.0.1:8000 --preset django
  sealgate check --config sealgate.toml --connect"
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Serve(serve::Arguments),
    Demo(demo::Arguments),
    Check(check::Arguments),
    Seal(seal::Arguments),
    Keygen(keygen::Arguments),
    Hash(hash::Arguments),
    /// Print a script that completes these commands in a shell
    #[command(
        after_help = "Example:\n  sealgate completions bash > ~/.local/share/bash-completion/completions/sealgate"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self) -> Result<(), Failure> {
        match self {
            Self::Serve(arguments) => block_on(serve::run(arguments)),
            Self::Demo(arguments) => block_on(demo::run(arguments)),
            Self::Check(arguments) => block_on(check::run(arguments)),
            Self::Seal(arguments) => block_on(seal::run(arguments)),
            Self::Keygen(arguments) => keygen::run(&arguments),
            Self::Hash(arguments) => block_on(hash::run(arguments)),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut CommandLine::command(), "sealgate", &mut script);
                say(String::from_utf8_lossy(&script).trim_end())
            }
        }
    }
}

/// Where the settings come from. Flags override `SEALGATE_` variables, which override the file.
#[derive(Args)]
struct SettingsArguments {
    /// The settings, in TOML
    #[arg(long, short, env = "SEALGATE_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// The address to listen on [default: 127.0.0.1:4280]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// The backend: http://…, https://… or unix:PATH
    #[arg(long, value_name = "URL")]
    upstream: Option<String>,
    /// A built-in set of rules, such as airlock or django; may be repeated
    #[arg(long = "preset", value_name = "NAME")]
    presets: Vec<String>,
}

impl SettingsArguments {
    fn sources(self) -> Sources {
        Sources::new(self.config)
            .flag("--listen", "server.listen", self.listen)
            .flag("--upstream", "upstream.url", self.upstream)
            .flag("--preset", "presets", Some(self.presets).filter(|presets| !presets.is_empty()))
    }
}

/// Why a command did not succeed. A message names the place and the fix.
enum Failure {
    Settings(Problems),
    Usage(String),
    Failed(String),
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
fn say(line: impl Display) -> Result<(), Failure> {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}").into())
        }
        _ => Ok(()),
    }
}

fn block_on(command: impl Future<Output = Result<(), Failure>>) -> Result<(), Failure> {
    let runtime = LocalRuntime::new().map_err(|error| format!("cannot start the runtime: {error}"))?;
    let outcome = runtime.block_on(command);
    // A name look-up or a key that is still being made must not delay the exit.
    runtime.shutdown_background();
    outcome
}
